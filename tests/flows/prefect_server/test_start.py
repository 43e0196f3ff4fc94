"""The server of a single run, and finding a configured one. The demo's test starts one too."""

import os
import subprocess
import sys

import pytest

RECORD_A_FLOW = """
import time
from stadf.flows.prefect_server.start import temporary_server

with temporary_server(lambda: None):
    import httpx
    from prefect import flow, get_client, get_run_logger, task
    from prefect.artifacts import create_markdown_artifact

    @flow
    def night():
        task(lambda: get_run_logger().info("from a task"), name="stage")()
        create_markdown_artifact("a summary", key="summary")

    night()
    with get_client(sync_client=True) as client, httpx.Client(base_url=str(client.api_url)) as api:
        def stored(kind):
            return api.post(f"/{kind}/filter", auth=("me", "secret")).raise_for_status().json()

        for _ in range(600):
            done = [run["state_type"] for run in stored("task_runs")] == ["COMPLETED"]
            if done and any(log["message"] == "from a task" for log in stored("logs")):
                break
            time.sleep(0.1)
        else:
            raise SystemExit("the task run or its log line was not recorded")
        assert [artifact["data"] for artifact in stored("artifacts")] == ["a summary"]
        assert api.post("/flows/filter").status_code == 401
        print([run["state_type"] for run in stored("flow_runs")])
"""


def run_python(code, folder, **variables):
    home = {"PREFECT_HOME": str(folder / "prefect")}
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | home | variables,
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.slow
def test_it_records_flow_runs_task_runs_logs_and_artifacts(tmp_path):
    login = {"PREFECT_API_AUTH_STRING": "me:secret", "PREFECT_SERVER_API_AUTH_STRING": "me:secret"}
    assert run_python(RECORD_A_FLOW, tmp_path, **login) == "['COMPLETED']"


URL = "http://127.0.0.1:9/api"
PROFILE = f'active = "mine"\n[profiles.mine]\nPREFECT_API_URL = "{URL}"'
PLACES = {
    "variable": ("unused", "", {"PREFECT_API_URL": URL}),
    ".env": (".env", f"PREFECT_API_URL={URL}", {}),
    "prefect.toml": ("prefect.toml", f'api.url = "{URL}"', {}),
    "pyproject.toml": ("pyproject.toml", f'[tool.prefect]\napi.url = "{URL}"', {}),
    "profile": ("prefect/profiles.toml", PROFILE, {}),
    "profile elsewhere": ("other.toml", PROFILE, {"PREFECT_PROFILES_PATH": "other.toml"}),
}
ASK = "from stadf.flows.prefect_server.start import configured_url; print(configured_url())"


@pytest.mark.slow
@pytest.mark.parametrize("place", PLACES)
def test_an_address_is_found_wherever_prefect_looks(place, tmp_path):
    name, text, variables = PLACES[place]
    (tmp_path / "prefect").mkdir()
    (tmp_path / name).write_text(text)
    assert run_python(ASK, tmp_path, **variables) == URL
