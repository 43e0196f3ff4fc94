"""Run the stages and their batches as Prefect tasks, on threads or on a Dask cluster."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from contextvars import copy_context
from typing import Any, TypeVar, cast

from prefect import allow_failure
from prefect.task_runners import ThreadPoolTaskRunner

from stadf.job.compute.runner import Runner, stopping_on_error
from stadf.job.compute.workers import Batch
from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.exchange import FetchRequest
from stadf.job.stages.fetch.universe import Watched
from stadf.redaction import redact
from stadf.settings import Settings

from . import tasks
from .prefect_server.environment import silence_consoles
from .run_display import terminal

A = TypeVar("A")
B = TypeVar("B")

# Long enough for a cluster to replace its workers.
NO_WORKER_SECONDS = 60


class ThreadRunner(Runner):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._settings = settings
        self._open = ExitStack()
        self._local: ThreadPoolTaskRunner[Any] = ThreadPoolTaskRunner(max_workers=self.workers)
        self._open.enter_context(self._local)

    def stage(self, work: Callable[[RunContext, A], B], run: RunContext, given: A) -> B:
        with tasks.working_on(run):
            return cast(B, tasks.STAGES[work.__name__](given))

    def fetch(self, run: RunContext, requests: Sequence[FetchRequest]) -> Watched:
        with ExitStack() as stack:
            stack.enter_context(tasks.working_on(run))
            if len(requests) == 1:
                # On this thread, so that Ctrl-C stops it at once.
                results: list[Any] = [tasks.fetch_for(run, requests[0])(requests[0], return_state=True)]
            else:
                threads: ThreadPoolTaskRunner[Any] = stack.enter_context(
                    ThreadPoolTaskRunner(len(requests) or 1)
                )
                stack.enter_context(stopping_on_error(run))
                results = [
                    threads.submit(tasks.fetch_for(run, request), {"request": request})
                    for request in requests
                ]
            return tasks.record_universe([allow_failure(result) for result in results])

    def submit(self, batch: Batch[A, B]) -> Callable[[], list[B]]:
        future = self._local.submit(tasks.compute_batch, {"batch": batch})
        return lambda: future.result().take(batch)

    def close(self) -> None:
        self._open.close()
        super().close()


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

            if terminal.get():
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

    def _wait(self, future: Any) -> tasks.Computed:
        staffed = time.monotonic()
        while self._cluster and time.monotonic() - staffed < NO_WORKER_SECONDS:
            try:
                scored: tasks.Computed = future.result(timeout=2)
                return scored
            except TimeoutError:
                if self._threads_on_cluster():
                    staffed = time.monotonic()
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


@contextmanager
def prefect_runner(settings: Settings) -> Iterator[Runner]:
    with closing(DaskRunner(settings) if settings.compute.dask_address else ThreadRunner(settings)) as runner:
        yield runner
