"""Where the stages of a run execute. The flows supply Prefect; this plain runner needs only threads."""

import logging
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from typing import Generic, TypeVar

from stadf.job.compute.workers import Workers
from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.exchange import fetch
from stadf.job.stages.fetch.records import FetchRequest
from stadf.job.stages.fetch.universe import Watched, record_universe

A = TypeVar("A")
B = TypeVar("B")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stage(Generic[A, B]):
    """One step of a run, with the name that the log and Prefect show. Calling it logs its counts and time."""

    name: str
    work: Callable[[RunContext, A], B]

    def __call__(self, run: RunContext, given: A) -> B:
        started = time.perf_counter()
        result = self.work(run, given)
        log.info("%s: %s, in %.1f s.", self.name, result, time.perf_counter() - started)
        return result


FETCH = Stage("fetch", fetch)
RECORD_UNIVERSE = Stage("record universe", record_universe)


class Runner(Workers):
    def execute(self, stage: Stage[A, B], run: RunContext, given: A, subject: object = "") -> B:
        """Do one stage. A runner that shows its stages puts `subject`, such as a day, after the name."""
        return stage(run, given)

    def fetch(self, run: RunContext, requests: Sequence[FetchRequest]) -> Watched:
        """Fetch every exchange, and record the universe."""
        return RECORD_UNIVERSE(run, for_each_exchange(run, requests, lambda request: FETCH(run, request)))


def for_each_exchange(
    run: RunContext, requests: Sequence[FetchRequest], work: Callable[[FetchRequest], B]
) -> list[B]:
    """Work on the exchanges side by side. A single one stays on this thread, where Ctrl-C reaches it."""
    if len(requests) < 2:
        return list(map(work, requests))
    with ThreadPoolExecutor(len(requests), "fetch") as threads:
        try:
            futures = [threads.submit(copy_context().run, work, request) for request in requests]
            return [future.result() for future in futures]
        except BaseException:
            run.stopping.set()
            raise
