"""`stadf serve`: the nightly schedule, and the backfill as a deployment."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from datetime import UTC, datetime

import httpx
from filelock import FileLock, Timeout
from prefect import serve
from prefect.client.orchestration import get_client

from stadf.errors import InputError, StadfError
from stadf.job.run.error_boundary import explained
from stadf.market.exchanges import check_exchanges
from stadf.model.closed_days import yesterday
from stadf.notify.failures import announce_incident
from stadf.notify.incidents import CHANNELS, Incident, resolve_incidents
from stadf.private_home import make_home
from stadf.settings import Settings
from stadf.store.db.connection import open_database
from stadf.store.outbox import instance_id

from ..prefect_server.start import (
    PrefectError,
    check_configured_server,
    configured_url,
    lasting_server,
    printable_url,
)
from .between_nights import Upkeep
from .deployments import Deployments

Say = Callable[[str], object]
_TICK_SECONDS = 15


class ServedAlready(StadfError):
    """The home has a `serve`, so the nights are in no danger."""


def serve_schedule(settings: Settings, say: Say) -> None:
    """Returns on SIGTERM or Ctrl-C. If it cannot go on, it tells the readers and raises, to be restarted."""
    serving = threading.Event()
    try:
        with _only_one(settings):
            _serve(settings, say, serving)
    except (ServedAlready, BrokenPipeError):
        raise
    except Exception as error:
        raise _announced(error, settings, say, was_serving=serving.is_set()) from None


def _serve(settings: Settings, say: Say, serving: threading.Event) -> None:
    # Better now, with the operator watching, than at midnight.
    check_exchanges(settings.sources)
    with open_database(settings, "create") as database, database.begin() as connection:
        database_id = instance_id(connection)
    with ExitStack() as stack:
        faults: list[PrefectError] = []
        server = None
        if configured_url():
            check_configured_server()
        else:
            say("Starting a Prefect server.")
            server = stack.enter_context(lasting_server(settings.home / "prefect", settings.schedule.port))
        deployments = Deployments(stack.enter_context(get_client(sync_client=True)), settings, database_id)
        night, fill = deployments.register(shared=server is None)
        upkeep = Upkeep(settings, deployments, say)
        resolve_incidents(settings.home, "start")
        serving.set()
        say(
            f'Serving the night at "{settings.schedule.cron}" UTC, and the backfill, as {deployments.name}. '
            f"Prefect is at {printable_url().removesuffix('/api')}"
        )
        upkeep.start()
        # Until the runner sets its own handler, SIGTERM would end the process with nobody told.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        if server:
            stack.enter_context(_every(1, lambda: _check_alive(server, settings), faults))
        stack.enter_context(_every(_TICK_SECONDS, lambda: upkeep.tick(datetime.now(UTC)), faults))
        with suppress(SystemExit):
            # Pausing on shutdown could silence a replacement that has already started.
            serve(night, fill, pause_on_shutdown=False, print_starting_message=False, limit=2)
        if faults:
            raise faults[0]


@contextmanager
def _only_one(settings: Settings) -> Iterator[None]:
    make_home(settings.home)
    lock = FileLock(settings.home / "serve.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise ServedAlready(
            f"Another `stadf serve` is already running on {settings.home}. Leave it to run the nights, "
            "or stop it first."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _announced(error: Exception, settings: Settings, say: Say, *, was_serving: bool) -> StadfError:
    if isinstance(error, httpx.HTTPError):
        error = PrefectError(f"A call to the Prefect server failed ({type(error).__name__}). Check its log.")
    # The runner's errors come singly or in groups, and all mean that its server is out of reach.
    lost = isinstance(error, PrefectError) or (was_serving and not isinstance(error, StadfError))
    failure = explained(error, settings)
    # The words for one incident can differ from one start to the next.
    cause = "Prefect" if lost else str(failure) if isinstance(failure, InputError) else type(failure).__name__
    at_start = Incident(settings.home, yesterday(), "start", cause)
    if not was_serving:
        lines = announce_incident(settings, at_start, f"`stadf serve` cannot start. {failure}", stopped=True)
    else:
        failure = StadfError(f"The nightly schedule has stopped. {failure} Restart `stadf serve`.")
        incident = Incident(settings.home, yesterday(), "schedule", cause)
        unannounced = [channel for channel in CHANNELS if not incident.was_announced(channel)]
        lines = announce_incident(settings, incident, str(failure), stopped=True)
        # The restart that follows will meet the same trouble.
        for channel in filter(incident.was_announced, unannounced):
            at_start.mark_announced(channel)
    for line in lines:
        say(line)
    return failure


@contextmanager
def _every(seconds: float, chore: Callable[[], None], faults: list[PrefectError]) -> Iterator[None]:
    """Repeat a chore on a thread. Its PrefectError is added to `faults`, and stops the runner."""
    stopping = threading.Event()

    def repeat() -> None:
        try:
            while not stopping.wait(seconds):
                chore()
        except PrefectError as error:
            faults.append(error)
            os.kill(os.getpid(), signal.SIGTERM)

    thread = threading.Thread(target=copy_context().run, args=(repeat,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        # Long enough to mark a message that the server has just taken.
        thread.join(10)


def _check_alive(server: subprocess.Popen[bytes], settings: Settings) -> None:
    if server.poll() is not None:
        raise PrefectError(f"Its Prefect server ended; see {settings.home / 'prefect' / 'server.log'}.")
