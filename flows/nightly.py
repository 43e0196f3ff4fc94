"""The nightly flow. Prefect stores parameters in clear, so it takes a home and reads the rest there."""

from contextlib import suppress
from datetime import date
from typing import Any

from prefect import Flow, State, flow
from prefect.client.schemas import FlowRun
from prefect.runtime import flow_run as this_run

from stadf.errors import StadfError
from stadf.job.nightly import run_night
from stadf.job.run.summary import Summary
from stadf.model.closed_days import yesterday
from stadf.notify.failures import announce_failure, load_or_announce
from stadf.settings import load_settings

from .job_in_flow import run_in_flow


def announce_crash(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Runs in the serving process when a scheduled night's own process has died."""
    if flow_run.deployment_id:
        problem = (
            "The night's process was stopped, perhaps for lack of memory. `stadf run` finishes its work."
        )
        with suppress(StadfError):
            announce_failure(load_settings(flow_run.parameters.get("home")), yesterday(), problem)


def _run_name() -> str:
    return f"night-{this_run.parameters.get('as_of') or yesterday()}"


@flow(name="stadf-nightly", flow_run_name=_run_name, persist_result=False, on_crashed=[announce_crash])
def nightly(home: str | None = None, as_of: date | None = None, send: bool = False) -> Summary:
    """Fetch prices, judge every day since the last night, and mail one report.

    Args:
        home: The folder that holds stadf.toml.
        as_of: The last closed UTC day to include; by default yesterday.
        send: Mail the day even if it is older than the latest night, or was mailed before.
    """
    return run_in_flow(
        "nightly",
        lambda: load_or_announce(home),
        lambda settings, runner, progress: run_night(settings, as_of, runner, progress, send=send),
    )
