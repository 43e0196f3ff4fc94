"""The server of a single run: that it is a whole Prefect server, and starts whatever it finds."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version

import pytest

from stadf.flows.prefect_server import start as server

RECORD_A_FLOW = """
import time
from stadf.flows.prefect_server.start import temporary_server

with temporary_server(lambda: None):
    import httpx, psutil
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
        assert [run["state_type"] for run in stored("flow_runs")] == ["COMPLETED"]
        assert [artifact["data"] for artifact in stored("artifacts")] == ["a summary"]
        assert api.post("/flows/filter").status_code == 401
        api.auth = "me", "secret"
        assert api.get("/flows/name/night").json()["name"] == "night"
        assert api.get("/flows/not-an-id").status_code in (404, 422)
        assert api.post("/flows/", json={}).status_code == 422
        assert api.post("/work_pools/count").json() == 0
    (process,) = psutil.Process().children()
    print("plain" if "STADF_PLAIN_SERVER" in process.environ() else "lean")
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


def record_a_flow(folder, **variables):
    login = {"PREFECT_API_AUTH_STRING": "me:secret", "PREFECT_SERVER_API_AUTH_STRING": "me:secret"}
    return run_python(RECORD_A_FLOW, folder, **login, **variables)


def test_it_records_flow_runs_task_runs_logs_and_artifacts(tmp_path):
    assert record_a_flow(tmp_path) == "lean"


@pytest.mark.slow
def test_a_prefect_with_other_insides_gets_the_plain_server(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import stadf.flows, prefect.server.utilities.server as module\n"
        "module.PrefectRouter.add_route = None\n"
    )
    assert record_a_flow(tmp_path, PYTHONPATH=str(tmp_path)) == "plain"


@pytest.mark.slow
def test_a_damaged_empty_database_is_made_again(tmp_path):
    empty = tmp_path / f"prefect-{version('prefect')}-empty.db"
    empty.write_bytes(b"not a database" * 100)
    assert record_a_flow(tmp_path, STADF_CACHE_DIR=str(tmp_path)) == "lean"
    with closing(sqlite3.connect(empty)) as database:
        assert database.execute("SELECT count(*) FROM flow_run").fetchall() == [(0,)]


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
ASK = (
    "import sys; from stadf.flows.prefect_server.start import configured_url as url; "
    "print(url(), 'prefect' in sys.modules)"
)


def put(place, folder):
    name, text, variables = PLACES[place]
    (folder / "prefect").mkdir()
    (folder / name).write_text(text)
    return variables


def test_prefect_is_not_imported_to_learn_that_no_server_is_set(tmp_path):
    (tmp_path / ".env").write_text("STADF_EMAIL__PASSWORD=x")
    assert run_python(ASK, tmp_path) == "None False"


@pytest.mark.parametrize("place", PLACES)
def test_prefect_is_asked_if_an_address_may_be_set(place, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {"PREFECT_HOME": str(tmp_path / "prefect")})
    monkeypatch.chdir(tmp_path)
    assert not server._may_be_configured()
    os.environ.update(put(place, tmp_path))
    assert server._may_be_configured()


@pytest.mark.slow
@pytest.mark.parametrize("place", PLACES)
def test_an_address_is_found_wherever_prefect_looks(place, tmp_path):
    assert run_python(ASK, tmp_path, **put(place, tmp_path)) == f"{URL} True"
