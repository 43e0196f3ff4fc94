"""The stages and their batches as Prefect tasks."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from stadf.errors import StadfError
from stadf.job.compute.runner import FETCH, RECORD_UNIVERSE
from stadf.job.compute.workers import Batch
from stadf.job.run.context import RunContext
from stadf.job.run.error_boundary import guarded
from stadf.job.stages.fetch.records import FetchRequest, FetchResult
from stadf.job.stages.fetch.universe import Watched

A = TypeVar("A")
B = TypeVar("B")


def stage_task(
    name: str, work: Callable[[RunContext, A], B], run: RunContext, subject: object = ""
) -> Task[[A], B]:
    """The task's one input is the result of the stage before, which gives Prefect's graph its edges.

    The run holds the database and the secrets, so it is never an input.
    """

    def execute(given: A) -> B:
        # Prefect stores the text of any exception, so the guard sits inside the task.
        with guarded(run.settings):
            return work(run, given)

    return Task(
        execute,
        name=name,
        task_run_name=lambda: f"{name} {subject}".strip(),
        cache_policy=NO_CACHE,
        persist_result=False,
    )


class SourceDown(StadfError):
    """Shows an exchange's task as failed. The night goes on with what had arrived."""

    def __init__(self, result: FetchResult) -> None:
        super().__init__(result.down)
        self.result = result


def fetch_or_fail(run: RunContext, request: FetchRequest) -> FetchResult:
    result = FETCH(run, request)
    if result.down:
        raise SourceDown(result)
    # Prefect draws an edge to every task that is handed one of a result's objects, as the run's day would be.
    result.last_closed = copy(result.last_closed)
    return result


def record_fetched(run: RunContext, outcomes: Sequence[Any]) -> Watched:
    """Record the universe. Each of `outcomes` is what `fetch_or_fail` returned, or what it raised."""
    for outcome in outcomes:
        if isinstance(outcome, BaseException) and not isinstance(outcome, SourceDown):
            raise outcome
    return RECORD_UNIVERSE(run, [one.result if isinstance(one, SourceDown) else one for one in outcomes])


class BatchResults:
    """A batch's results, in a box that Prefect does not walk through."""

    def __init__(self, results: list[Any]) -> None:
        self._results = results

    def take(self, batch: Batch[A, B]) -> list[B]:
        """Empty the box and its batch, since Prefect holds on to both until the flow ends."""
        results, self._results, batch.jobs = self._results, [], ()
        return results


@task(name="batch", task_run_name="batch", cache_policy=NO_CACHE, persist_result=False)
def compute_batch(batch: Batch[Any, Any]) -> BatchResults:
    return BatchResults(batch.run())
