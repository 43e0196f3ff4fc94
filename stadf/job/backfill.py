"""Fetch and judge any range of days. No mail is sent."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from stadf.job.compute.runner import Runner
from stadf.job.pipeline import compute_verdicts
from stadf.job.run.context import RunContext
from stadf.job.run.error_boundary import guarded
from stadf.job.run.progress import Progress
from stadf.job.run.run_log import recorded_run
from stadf.job.run.summary import Summary
from stadf.job.stages.follow_limits import follow_limits
from stadf.market.exchanges import check_exchanges
from stadf.model.closed_days import closed_span
from stadf.model.records import Reason
from stadf.queries.asset_names import fetchable_assets
from stadf.report.text.reasons import in_words
from stadf.settings import Settings
from stadf.store.assets import list_assets
from stadf.store.db.connection import open_database
from stadf.store.market import market_statuses_on_reported_days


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
                with _announcing_revisions(run):
                    compute_verdicts(run, runner)
                with database.begin() as connection:
                    follow_limits(connection, settings, config.id)
    return summary


@contextmanager
def _announcing_revisions(run: RunContext) -> Iterator[None]:
    """Earlier prices or other coins chain the index afresh, which can change a day that was reported."""
    with run.database.begin() as connection:
        before = market_statuses_on_reported_days(connection, run.config.id)
    yield
    with run.database.begin() as connection:
        after = market_statuses_on_reported_days(connection, run.config.id)
    for day, status in sorted(before.items()):
        if after.get(day, status) is not status:
            run.progress.say(
                in_words(Reason("market-revised", {"day": day, "old": status, "new": after[day]}))
            )
