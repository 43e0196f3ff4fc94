"""The stages as Prefect tasks. Each takes the result of the one before, which gives the graph its edges.

The open run holds the database and the secrets, so it travels beside the tasks and is never an input.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from stadf.errors import StadfError
from stadf.job.compute.runner import logged
from stadf.job.compute.workers import Batch
from stadf.job.run.context import RunContext
from stadf.job.run.error_boundary import guarded
from stadf.job.stages import deliver as delivering
from stadf.job.stages import judge as judging
from stadf.job.stages import measure as measuring
from stadf.job.stages import pool as pooling
from stadf.job.stages import publish as publishing
from stadf.job.stages.deliver import Delivered
from stadf.job.stages.fetch import exchange as fetching
from stadf.job.stages.fetch import universe as watchlist
from stadf.job.stages.fetch.exchange import FetchRequest, FetchResult
from stadf.job.stages.fetch.universe import Watched
from stadf.job.stages.judge import Judgement
from stadf.job.stages.measure import Measures
from stadf.job.stages.pool import Pooled
from stadf.job.stages.publish import Published

A = TypeVar("A")
B = TypeVar("B")
P = ParamSpec("P")

# An exchange that was given up is asked once more after this many of its `backoff`: 30 s by default.
_BACKOFFS_BEFORE_RETRY = 60

_run: ContextVar[RunContext] = ContextVar("run")


def _stage(name: str, run_name: str | None = None) -> Callable[[Callable[P, B]], Task[P, B]]:
    return task(name=name, task_run_name=run_name or name, cache_policy=NO_CACHE, persist_result=False)


class SourceDown(StadfError):
    """Fails a source's task. The night goes on with what had arrived."""

    def __init__(self, result: FetchResult) -> None:
        super().__init__(result.down)
        self.result = result


@contextmanager
def working_on(run: RunContext) -> Iterator[None]:
    token = _run.set(run)
    try:
        yield
    finally:
        _run.reset(token)


def _do(work: Callable[[RunContext, A], B], given: A) -> B:
    # Prefect stores the text of any exception, so the guard sits inside the task.
    with guarded(_run.get().settings):
        return logged(work, _run.get(), given)


@_stage("fetch", "fetch {request.exchange}")
def fetch(request: FetchRequest) -> FetchResult:
    result = _do(fetching.fetch, request)
    if result.down:
        raise SourceDown(result)
    # Prefect draws an edge to every task that is handed one of a result's objects, as the run's day would be.
    result.last_closed = copy(result.last_closed)
    return result


def fetch_for(run: RunContext, request: FetchRequest) -> Task[[FetchRequest], FetchResult]:
    """The client retries each request for a minute. Prefect's retry outlasts a longer outage."""
    source = fetching.sources_of(run, request)[0]
    return fetch.with_options(
        retries=min(source.retries, 1),
        retry_delay_seconds=_BACKOFFS_BEFORE_RETRY * source.backoff,
        retry_condition_fn=lambda _task, _run, state: (
            isinstance(state.data, SourceDown) and state.data.result.passing
        ),
    )


@_stage("record universe")
def record_universe(results: Sequence[Any]) -> Watched:
    """Each of `results` is what a fetch returned, or what it raised."""
    for result in results:
        if isinstance(result, BaseException) and not isinstance(result, SourceDown):
            raise result
    return _do(watchlist.record_universe, [h.result if isinstance(h, SourceDown) else h for h in results])


@_stage("measure")
def measure(watched: Watched) -> Measures:
    return _do(measuring.measure, watched)


@_stage("pool")
def pool(measures: Measures) -> Pooled:
    return _do(pooling.pool, measures)


@_stage("judge")
def judge(pooled: Pooled) -> Judgement:
    return _do(judging.judge, pooled)


@_stage("publish", "publish {judgement.span.last}")
def publish(judgement: Judgement) -> Published:
    return _do(publishing.publish, judgement)


@_stage("deliver", "deliver {published.day}")
def deliver(published: Published) -> Delivered:
    return _do(delivering.deliver, published)


STAGES: dict[str, Task[..., Any]] = {stage.name: stage for stage in (measure, pool, judge, publish, deliver)}


class Computed:
    """A batch's results, in a box that Prefect does not walk through."""

    def __init__(self, results: list[Any]) -> None:
        self._results = results

    def take(self, batch: Batch[A, B]) -> list[B]:
        """Empty the box and its batch, since Prefect holds on to both until the flow ends."""
        results, self._results, batch.jobs = self._results, [], ()
        return results


@_stage("batch")
def compute_batch(batch: Batch[Any, Any]) -> Computed:
    return Computed(batch.run())
