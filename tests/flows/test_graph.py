"""What a night looks like to a real Prefect server."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from stadf.market.practice import ROLES, Reply
from tests.support.prefect_services import ROOT, wait_for
from tests.support.site import DAY, named

CALL_THE_FLOW = """
import os, sys
from datetime import date
url = os.environ.pop("PREFECT_API_URL")
from stadf.flows.nightly import nightly
from prefect.settings import PREFECT_API_URL, temporary_settings
# As `stadf run` points Prefect at a server of its own, which other threads then do not know of.
with temporary_settings({PREFECT_API_URL: url}):
    summary = nightly(sys.argv[1], date.fromisoformat(sys.argv[2]))
print(type(summary).__name__, summary.exit_status)
"""
RETRY = "(HTTP 503). Trying again in 0.0 s."
AFTER = {
    "record universe": {"fetch binance", "fetch okx"},
    "measure": {"record universe"},
    "pool": {"measure", "record universe"},
    "judge": {"pool", "record universe"},
    f"publish {DAY}": {"judge"},
    f"deliver {DAY}": {f"publish {DAY}"},
}


@pytest.fixture
def one_source_down(site, exchange):
    sources = [site.source(symbols=[ROLES["bubble"]]), site.source(exchange="okx", symbols=[ROLES["surge"]])]
    exchange.intercept = lambda request: None if request.path.startswith("/api/v3") else Reply.html(503)
    return site.configure(sources=sources)


def flow_run(stack, site):
    (run,) = (run for run in stack.ask("flow_runs/filter") if run["parameters"].get("home") == str(site.home))
    return run


def logs_of(stack, run):
    return stack.ask("logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})


def test_a_night_shows_its_stages_edges_retries_log_and_problem_state(stack, one_source_down):
    done = one_source_down.run("run", "--as-of", DAY, env=stack.client)
    assert (done.returncode, "INFO" in done.stderr, "Traceback" in done.stderr) == (3, False, False)
    run = flow_run(stack, one_source_down)
    assert (run["name"], run["state_type"], run["state_name"]) == (
        f"night-{DAY}",
        "COMPLETED",
        "CompletedWithProblems",
    )
    mine = {"flow_runs": {"id": {"any_": [run["id"]]}}}

    def recorded():
        tasks = {task["name"]: task for task in stack.ask("task_runs/filter", **mine)}
        return all(tasks.get(name, {}).get("end_time") for name in [*AFTER, "fetch okx"]) and tasks

    tasks = wait_for(recorded, "the task runs", 60)
    names = {task["id"]: name for name, task in tasks.items()}
    edges = {
        name: {names[edge["id"]] for edges in tasks[name]["task_inputs"].values() for edge in edges}
        for name in AFTER
    }
    assert edges == AFTER
    assert [
        (tasks[name]["state_type"], tasks[name]["run_count"]) for name in ("fetch binance", "fetch okx")
    ] == [
        ("COMPLETED", 1),
        ("FAILED", 1),
    ]
    logs = logs_of(stack, run)
    assert any(
        log["message"].startswith("measure: 1 sample") and log["task_run_id"] == tasks["measure"]["id"]
        for log in logs
    )
    assert any(RETRY in log["message"] for log in logs)
    assert [log["task_run_id"] for log in logs if "Fetching it again" in log["message"]] == [
        tasks["fetch okx"]["id"]
    ]
    assert one_source_down.statuses()[named("bubble")] == "alert"


@pytest.mark.slow
def test_a_flow_with_problems_still_returns_its_summary_and_logs_from_every_thread(stack, one_source_down):
    command = [sys.executable, "-c", CALL_THE_FLOW, one_source_down.home, str(DAY)]
    assert subprocess.check_output(command, env=os.environ | stack.client, text=True).split() == [
        "Summary",
        "3",
    ]
    assert any(RETRY in log["message"] for log in logs_of(stack, flow_run(stack, one_source_down)))


@pytest.mark.slow
def test_prefect_yaml_deploys_to_a_work_pool_whose_worker_runs_the_night(stack, site, tmp_path):
    (tmp_path / "prefect.yaml").write_text(
        (ROOT / "prefect.yaml").read_text().replace("/srv/stadf", str(site.home))
    )

    def prefect(*arguments):
        command = [Path(sys.executable).with_name("prefect"), "--no-prompt", *arguments]
        subprocess.run(command, cwd=tmp_path, env=os.environ | stack.client, check=True, timeout=300)

    prefect("work-pool", "create", "stadf", "--type", "process")
    prefect("deploy", "--all")
    deployed = [d for d in stack.ask("deployments/filter") if d["work_pool_name"] == "stadf"]
    assert sorted(len(deployment["schedules"]) for deployment in deployed) == [0, 1]
    prefect("deployment", "run", "stadf-nightly/stadf", "--param", f"as_of={DAY}")
    prefect("worker", "start", "--pool", "stadf", "--run-once")
    assert len(site.outbox()) == 1
    for name in ("stadf-nightly", "stadf-backfill"):
        prefect("deployment", "delete", f"{name}/stadf")
