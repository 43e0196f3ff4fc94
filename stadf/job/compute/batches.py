"""Send work out in batches and store each batch whole, so that a stopped run resumes."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from stadf.job.compute.workers import Batch
from stadf.job.run.context import RunContext
from stadf.redaction import redact
from stadf.rules.worker_messages import Measured
from stadf.store.db.series_keys import Key

J = TypeVar("J")
R = TypeVar("R")

# Reading an asset's history costs about as much as testing this many days.
OVERHEAD_DAYS = 10
_LEAST_BATCH = 50

log = logging.getLogger(__name__)


class WorkItem(NamedTuple, Generic[J]):
    """One series' job. `weight` is its cost in tested days, and `days` what it adds to the progress."""

    key: Key
    job: J
    weight: float
    days: int


def work_through(
    run: RunContext,
    items: Iterable[WorkItem[J]],
    total: float,
    work: Callable[[J], R],
    store: Callable[[Sequence[tuple[WorkItem[J], R]]], object],
) -> None:
    """`total` is about the sum of the weights. This thread reads and writes while the workers compute."""
    runner = run.workers
    submitted: deque[tuple[list[WorkItem[J]], Callable[[], list[R]]]] = deque()

    def store_oldest() -> None:
        batch, results = submitted.popleft()
        store(list(zip(batch, results(), strict=True)))
        run.progress.advance(sum(item.days for item in batch))

    for batch in _batches(items, min(runner.batch_days, max(_LEAST_BATCH, total / (2 * runner.workers)))):
        submitted.append((batch, runner.submit(Batch(work, [item.job for item in batch]))))
        if len(submitted) > runner.workers + 1:
            store_oldest()
    while submitted:
        store_oldest()


def _batches(items: Iterable[WorkItem[J]], limit: float) -> Iterator[list[WorkItem[J]]]:
    batch: list[WorkItem[J]] = []
    weight = 0.0
    for item in items:
        batch.append(item)
        weight += item.weight + OVERHEAD_DAYS
        if weight >= limit:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch


def report_crash(run: RunContext, asset: str, measured: Measured) -> None:
    """A worker's error is a problem of the run, with its traceback in the log."""
    if measured.traceback:
        details = redact(measured.traceback, run.settings).rstrip()
        log.error("Measuring %s failed.\n%s", asset, details)
        cause = details.splitlines()[-1].rstrip(".")
        problem = (
            f"{asset}: Its tests failed ({cause}). The next run tries again; --verbose shows the traceback."
        )
        if problem not in run.summary.problems:
            run.summary.problems.append(problem)
