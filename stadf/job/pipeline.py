"""The order of the stages. Each lives in the module of its name, and docs/architecture.md describes them."""

from stadf.job.compute.runner import Runner
from stadf.job.run.context import Run
from stadf.job.stages.fetch.universe import orders
from stadf.job.stages.judge import Judgement, judge
from stadf.job.stages.measure import measure
from stadf.job.stages.pool import pool


def update(run: Run, runner: Runner) -> Judgement:
    """Fetch, measure, pool and judge: all that a night and a backfill share."""
    run.progress.start("Fetching prices", 0)
    watched = runner.fetch(run, orders(run))
    measures = runner.stage(measure, run, watched)
    pooled = runner.stage(pool, run, measures)
    judgement = runner.stage(judge, run, pooled)
    run.summary.problems += runner.problems
    watched.require_prices()
    return judgement


def tell(run: Run, runner: Runner, judgement: Judgement) -> None:
    """Publish and deliver: the rest of a night."""
    # A backfill has no use for the report's imports.
    from stadf.job.stages.deliver import deliver
    from stadf.job.stages.publish import publish

    runner.stage(deliver, run, runner.stage(publish, run, judgement))
