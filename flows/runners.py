"""Run the stages and their batches as Prefect tasks, on threads or on a Dask cluster."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from contextvars import copy_context
from functools import partial
from typing import Any, TypeVar

from prefect import allow_failure
from prefect.task_runners import ThreadPoolTaskRunner

from stadf.job.compute.runner import FETCH, RECORD_UNIVERSE, Runner, Stage, for_each_exchange
from stadf.job.compute.workers import Batch
from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.records import FetchRequest
from stadf.job.stages.fetch.universe import Watched
from stadf.redaction import redact
from stadf.settings import Settings

from . import tasks
from .prefect_server.internals import silence_consoles
from .terminal_link import terminal_link

A = TypeVar("A")
B = TypeVar("B")

# Long enough for a cluster to replace its workers.
NO_WORKER_SECONDS = 60


class ThreadRunner(Runner):
    """Makes a task of each stage, and of each batch, which runs on a thread of this machine."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._settings = settings
        self._open = ExitStack()
        self._local: ThreadPoolTaskRunner[Any] = ThreadPoolTaskRunner(max_workers=self.workers)
        self._open.enter_context(self._local)

    def execute(self, stage: Stage[A, B], run: RunContext, given: A, subject: object = "") -> B:
        return tasks.stage_task(stage.name, stage, run, subject)(given)

    def fetch(self, run: RunContext, requests: Sequence[FetchRequest]) -> Watched:
        def fetch_one(request: FetchRequest) -> Any:
            fetch = tasks.stage_task(FETCH.name, tasks.fetch_or_fail, run, request.exchange)
            return allow_failure(fetch(request, return_state=True))

        record = tasks.stage_task(RECORD_UNIVERSE.name, tasks.record_fetched, run)
        return record(for_each_exchange(run, requests, fetch_one))

    def submit(self, batch: Batch[A, B]) -> Callable[[], list[B]]:
        # A pool loses track of a thread if Ctrl-C lands as it starts one, and that task would outlive the
        # run and its server. Only the main thread gets Ctrl-C, so another one hands the batch over.
        hand_over = partial(self._local.submit, tasks.compute_batch, {"batch": batch})
        future = self._threads.submit(copy_context().run, hand_over).result()
        return lambda: future.result().take(batch)

    def close(self) -> None:
        super().close()
        self._open.close()


class DaskRunner(ThreadRunner):
    """Dask reruns the batches of a lost worker. If the whole cluster is lost, this machine does the rest."""

    # A task costs about 0.3 s on Dask.
    batch_days = 10_000

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._cluster: Any = None
        # Prefect would ship the calling task, and all its inputs, with each batch.
        self._in_flow = copy_context().run
        try:
            from prefect_dask.task_runners import DaskTaskRunner

            if terminal_link.get():
                silence_consoles()
            runner = DaskTaskRunner(address=settings.compute.dask_address, client_kwargs={"timeout": 20})
            self._cluster = self._open.enter_context(runner)
            self.workers = max(self.workers, self._threads_on_cluster())
        except ImportError:
            self._abandon("prefect-dask is missing; install stadf with the dask extra")
        except (OSError, ValueError) as error:
            self._abandon(str(error))

    def submit(self, batch: Batch[A, B]) -> Callable[[], list[B]]:
        locally = super().submit
        try:
            future = self._cluster and self._in_flow(
                self._cluster.submit, tasks.compute_batch, {"batch": batch}
            )
        except Exception as error:
            self._abandon(str(error))
        if not self._cluster:
            return locally(batch)

        def result() -> list[B]:
            try:
                return self._wait(future).take(batch)
            except Exception as error:
                self._abandon(str(error) or type(error).__name__)
                return locally(batch)()

        return result

    def _wait(self, future: Any) -> tasks.BatchResults:
        last_worker_seen = time.monotonic()
        while self._cluster and time.monotonic() - last_worker_seen < NO_WORKER_SECONDS:
            try:
                results: tasks.BatchResults = future.result(timeout=2)
                return results
            except TimeoutError:
                if self._threads_on_cluster():
                    last_worker_seen = time.monotonic()
        raise TimeoutError(f"it had no worker for {NO_WORKER_SECONDS} seconds")

    def _threads_on_cluster(self) -> int:
        return int(sum(self._cluster.client.nthreads().values()))

    def _abandon(self, cause: str) -> None:
        self._cluster = None
        if not self.problems:
            cause = cause.partition("\n")[0].rstrip(".")
            problem = (
                f"The Dask cluster failed ({cause}), so this machine scored. Check compute.dask_address."
            )
            self.problems.append(redact(problem, self._settings))


def prefect_runner(settings: Settings) -> Runner:
    return DaskRunner(settings) if settings.compute.dask_address else ThreadRunner(settings)
