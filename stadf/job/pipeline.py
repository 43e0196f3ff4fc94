"""The order of the stages. Each lives in the module of its name, and docs/architecture.md describes them."""

from stadf.job.compute.runner import Runner, Stage
from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.held_coins import fetch_held
from stadf.job.stages.fetch.universe import plan_fetches
from stadf.job.stages.judge import Judgement, judge
from stadf.job.stages.measure import measure
from stadf.job.stages.pool import pool


def compute_verdicts(run: RunContext, runner: Runner) -> Judgement:
    """Fetch, measure, pool and judge: all that a night and a backfill share."""
    run.progress.start("Fetching prices", 0)
    watched = runner.fetch(run, plan_fetches(run))
    if run.only is None and any(book.watch for book in run.settings.all_books):
        watched = runner.execute(Stage("fetch-held", fetch_held), run, watched)
    measures = runner.execute(Stage("measure", measure), run, watched)
    pooled = runner.execute(Stage("pool", pool), run, measures)
    judgement = runner.execute(Stage("judge", judge), run, pooled)
    run.summary.problems += runner.problems
    watched.require_prices()
    return judgement


def publish_and_deliver(run: RunContext, runner: Runner, judgement: Judgement) -> None:
    """Publish and deliver: the rest of a night."""
    # A backfill has no use for the report's imports.
    from stadf.job.stages.deliver import deliver
    from stadf.job.stages.publish.stage import publish

    day = judgement.span.last
    published = runner.execute(Stage("publish", publish), run, judgement, day)
    runner.execute(Stage("deliver", deliver), run, published, day)
