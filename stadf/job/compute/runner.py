"""Where the stages of a run execute. The flows supply Prefect; this plain runner needs only threads."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from stadf.job.compute.workers import Workers
from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.exchange import FetchRequest, fetch
from stadf.job.stages.fetch.universe import Watched, record_universe

A = TypeVar("A")
B = TypeVar("B")

log = logging.getLogger(__name__)


class Runner(Workers):
    def stage(self, work: Callable[[RunContext, A], B], run: RunContext, given: A) -> B:
        return logged(work, run, given)

    def fetch(self, run: RunContext, requests: Sequence[FetchRequest]) -> Watched:
        """Fetch the exchanges side by side, and record the universe."""
        if len(requests) < 2:
            return logged(record_universe, run, [logged(fetch, run, request) for request in requests])
        with ThreadPoolExecutor(len(requests), "fetch") as threads, stopping_on_error(run):
            results = list(threads.map(lambda request: logged(fetch, run, request), requests))
        return logged(record_universe, run, results)


def logged(work: Callable[[RunContext, A], B], run: RunContext, given: A) -> B:
    """Do one stage, and log its counts and its time."""
    started = time.perf_counter()
    result = work(run, given)
    log.info("%s: %s, in %.1f s.", work.__name__.replace("_", " "), result, time.perf_counter() - started)
    return result


@contextmanager
def stopping_on_error(run: RunContext) -> Iterator[None]:
    """Tell the other threads, which Ctrl-C does not reach, to stop too."""
    try:
        yield
    except BaseException:
        run.stopping.set()
        raise
