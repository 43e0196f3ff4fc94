"""Fetch and judge any range of days. No mail is sent."""

from collections.abc import Sequence
from datetime import date

from stadf.job.compute.runner import Runner
from stadf.job.pipeline import compute_verdicts
from stadf.job.run.context import RunContext
from stadf.job.run.error_boundary import guarded
from stadf.job.run.progress import Progress
from stadf.job.run.run_log import recorded_run
from stadf.job.run.summary import Summary
from stadf.market.exchanges import check_exchanges
from stadf.model.closed_days import closed_span
from stadf.queries.asset_names import fetchable_assets
from stadf.settings import Settings
from stadf.store.assets import list_assets
from stadf.store.db.connection import open_database


def run_backfill(
    settings: Settings,
    first: date,
    last: date | None,
    assets: Sequence[str],
    runner: Runner,
    progress: Progress,
) -> Summary:
    """Backfill the named `assets`, or with none, all that a night would take."""
    summary = Summary(closed_span(first, last))
    with guarded(settings):
        check_exchanges(settings.sources)
        with open_database(settings, "write", progress.waiting_for_lock) as database:
            with database.begin() as connection:
                only = tuple(fetchable_assets(assets, list_assets(connection), settings)) if assets else None
            with recorded_run(database, settings, "backfill", summary) as config:
                run = RunContext(
                    settings=settings,
                    database=database,
                    config=config,
                    workers=runner,
                    progress=progress,
                    span=summary.span,
                    summary=summary,
                    only=only,
                )
                compute_verdicts(run, runner)
    return summary
