"""Where the stages of a run execute. The flows supply Prefect; this plain runner needs only threads."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, TypeVar

from stadf.errors import StadfError
from stadf.settings import Settings
from stadf.version import __version__

if TYPE_CHECKING:
    from stadf.job.fetch import Order
    from stadf.job.run import Run
    from stadf.job.watchlist import Watched

A = TypeVar("A")
B = TypeVar("B")

log = logging.getLogger(__name__)


class Batch(Generic[A, B]):
    """Jobs that travel together. Not a dataclass, since Prefect would walk through every field of one."""

    def __init__(self, work: Callable[[A], B], jobs: Sequence[A]) -> None:
        self.work, self.jobs = work, jobs
        self.version = __version__

    def run(self) -> list[B]:
        if self.version != __version__:
            raise StadfError(
                f"A worker has stadf {__version__}, not {self.version}. Install the same on all."
            )
        return list(map(self.work, self.jobs))


class Runner:
    """Computes on all cores: the kernels release the GIL."""

    # About two seconds of work, so that little is lost to a crash and little is held in memory.
    batch_days = 4000

    def __init__(self, settings: Settings) -> None:
        self.workers = worker_count(settings)
        self.problems: list[str] = []
        self._threads = ThreadPoolExecutor(self.workers, "score")

    def stage(self, work: Callable[["Run", A], B], run: "Run", given: A) -> B:
        return logged(work, run, given)

    def fetch(self, run: "Run", orders: Sequence["Order"]) -> "Watched":
        """Fetch the exchanges side by side, and record the universe."""
        from stadf.job.fetch import fetch
        from stadf.job.watchlist import record_universe

        if len(orders) < 2:
            return logged(record_universe, run, [logged(fetch, run, order) for order in orders])
        with ThreadPoolExecutor(len(orders), "fetch") as threads, stopping_on_error(run):
            hauls = list(threads.map(lambda order: logged(fetch, run, order), orders))
        return logged(record_universe, run, hauls)

    def submit(self, batch: Batch[A, B]) -> Callable[[], list[B]]:
        """Start a batch. Calling what this returns waits for it."""
        return self._threads.submit(batch.run).result

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)


def logged(work: Callable[["Run", A], B], run: "Run", given: A) -> B:
    """Do one stage, and log its counts and its time."""
    started = time.perf_counter()
    result = work(run, given)
    log.info("%s: %s, in %.1f s.", work.__name__.replace("_", " "), result, time.perf_counter() - started)
    return result


@contextmanager
def stopping_on_error(run: "Run") -> Iterator[None]:
    """Tell the other threads, which Ctrl-C does not reach, to stop too."""
    try:
        yield
    except BaseException:
        run.stopping.set()
        raise


@contextmanager
def short_turns() -> Iterator[None]:
    """A thread back from a kernel waits up to 5 ms for the GIL, which is longer than the kernel ran."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def worker_count(settings: Settings) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.compute.workers or cores or 1


def warm_up() -> None:
    """Load the kernels, or on first use compile them, while something else is being waited for."""
    import numpy as np

    from stadf.stats.screen import screen, second_opinions

    prices = np.exp(np.random.default_rng(0).normal(0, 0.03, 60).cumsum())
    screen(prices, scale="log")
    second_opinions(prices, scale="log")
