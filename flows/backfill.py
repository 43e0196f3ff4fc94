"""The backfill flow."""

from datetime import date

from prefect import flow
from prefect.runtime import flow_run

from stadf.job.backfill import run_backfill
from stadf.job.run.summary import Summary
from stadf.model.closed_days import yesterday
from stadf.settings import load_settings

from .job_in_flow import run_in_flow


def _run_name() -> str:
    given = flow_run.parameters
    return f"backfill-{given['first_day']}-to-{given.get('last_day') or yesterday()}"


@flow(name="stadf-backfill", flow_run_name=_run_name, persist_result=False)
def backfill(
    first_day: date, last_day: date | None = None, assets: list[str] | None = None, home: str | None = None
) -> Summary:
    """Fetch and judge a range of days, skipping finished work. No mail is sent.

    Args:
        first_day: The first day to judge.
        last_day: The last day to judge; by default yesterday.
        assets: Names such as binance:BTC/USDT; by default all that a night would take.
        home: The folder that holds stadf.toml.
    """
    return run_in_flow(
        "backfill",
        lambda: load_settings(home),
        lambda settings, runner, progress: run_backfill(
            settings, first_day, last_day, assets or (), runner, progress
        ),
    )
