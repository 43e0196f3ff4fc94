"""Where batches of work are computed."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from stadf.errors import StadfError
from stadf.settings import Settings
from stadf.version import __version__

A = TypeVar("A")
B = TypeVar("B")


class Batch(Generic[A, B]):
    """Jobs sent to one worker. Not a dataclass, since Prefect would walk through every field of one."""

    def __init__(self, work: Callable[[A], B], jobs: Sequence[A]) -> None:
        self.work, self.jobs = work, jobs
        self.version = __version__

    def run(self) -> list[B]:
        if self.version != __version__:
            raise StadfError(
                f"A worker has stadf {__version__}, not {self.version}. Install the same on all."
            )
        return list(map(self.work, self.jobs))


class Workers:
    """Computes on all cores: the kernels release the GIL."""

    # About two seconds of work, so that little is lost to a crash and little is held in memory.
    batch_days = 4000

    def __init__(self, settings: Settings) -> None:
        self.workers = worker_count(settings)
        self.problems: list[str] = []
        self._threads = ThreadPoolExecutor(self.workers, "compute")

    def submit(self, batch: Batch[A, B]) -> Callable[[], list[B]]:
        """Start a batch. Calling what this returns waits for it."""
        return self._threads.submit(batch.run).result

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)


def worker_count(settings: Settings) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.compute.workers or cores or 1


def warm_up() -> None:
    """Load the kernels, or compile them on first use. Call it while waiting for something else."""
    import numpy as np

    from stadf.stats.screen import screen, second_opinions

    prices = np.exp(np.random.default_rng(0).normal(0, 0.03, 60).cumsum())
    screen(prices, scale="log")
    second_opinions(prices, scale="log")
