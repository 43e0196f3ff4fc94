"""Run the stages and the scoring batches as Prefect tasks, on threads or on a Dask cluster."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from contextvars import copy_context
from typing import Any, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from stadf.job.guard import guarded
from stadf.job.runner import Batch, Pending, Runner
from stadf.redaction import redact
from stadf.settings import Settings
from stadf.watch.jobs import Update

T = TypeVar("T")

# Long enough for a cluster to replace its workers.
NO_WORKER_SECONDS = 60


class Scored:
    """A batch's updates, in a box that Prefect does not walk through."""

    def __init__(self, updates: list[Update]) -> None:
        self._updates = updates

    def take(self, batch: Batch) -> list[Update]:
        """Empty the box and its batch, since Prefect holds on to both until the flow ends."""
        updates, self._updates, batch.jobs = self._updates, [], ()
        return updates


@task(name="score a batch", cache_policy=NO_CACHE, persist_result=False)
def score_batch(batch: Batch) -> Scored:
    return Scored(batch.run())


class ThreadRunner(Runner):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._settings = settings
        self._open = ExitStack()
        self._local: ThreadPoolTaskRunner[Any] = ThreadPoolTaskRunner(max_workers=self.workers)
        self._open.enter_context(self._local)

    def stage(self, name: str, work: Callable[[], T]) -> T:
        found: list[T] = []

        # Prefect stores the text of any exception, so the guard sits inside the task.
        def run() -> None:
            with guarded(self._settings):
                found.append(work())

        task(name=name, cache_policy=NO_CACHE, persist_result=False)(run)()
        return found[0]

    def submit(self, batch: Batch) -> Pending:
        future = self._local.submit(score_batch, {"batch": batch})
        return lambda: future.result().take(batch)

    def close(self) -> None:
        self._open.close()
        super().close()


class DaskRunner(ThreadRunner):
    """Dask reruns the batches of a lost worker. If the whole cluster is lost, this machine does the rest."""

    # A task costs about 0.3 s on Dask.
    batch_days = 5000

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._cluster: Any = None
        # Prefect ships the calling task with each batch, and a stage holds the database and the secrets.
        self._in_flow = copy_context().run
        try:
            from prefect_dask.task_runners import DaskTaskRunner

            runner = DaskTaskRunner(address=settings.compute.dask_address, client_kwargs={"timeout": 20})
            self._cluster = self._open.enter_context(runner)
            self.workers = max(self.workers, self._threads_on_cluster())
        except ImportError:
            self._abandon("prefect-dask is missing; install stadf with the dask extra")
        except (OSError, ValueError) as error:
            self._abandon(str(error))

    def submit(self, batch: Batch) -> Pending:
        locally = super().submit
        try:
            future = self._cluster and self._in_flow(self._cluster.submit, score_batch, {"batch": batch})
        except Exception as error:
            self._abandon(str(error))
        if not self._cluster:
            return locally(batch)

        def result() -> list[Update]:
            try:
                return self._wait(future).take(batch)
            except Exception as error:
                self._abandon(str(error) or type(error).__name__)
                return locally(batch)()

        return result

    def _wait(self, future: Any) -> Scored:
        staffed = time.monotonic()
        while self._cluster and time.monotonic() - staffed < NO_WORKER_SECONDS:
            try:
                scored: Scored = future.result(timeout=2)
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
