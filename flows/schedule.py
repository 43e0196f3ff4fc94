"""`stadf serve`: the nightly schedule, and the backfill as a deployment."""

import os
import re
import signal
import subprocess
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from typing import Any, cast
from uuid import UUID

from prefect import serve
from prefect.client.orchestration import get_client
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from stadf.errors import StadfError, StoreError
from stadf.job.days import yesterday
from stadf.job.guard import explained
from stadf.job.health import read_health
from stadf.job.notices import announce_failure
from stadf.market.exchanges import check_exchanges
from stadf.settings import Settings
from stadf.store.database import open_database

from .backfill import backfill
from .nightly import nightly
from .server import PrefectError, check_configured_server, configured_url, lasting_server, printable_url


def serve_schedule(settings: Settings, say: Callable[[str], object]) -> None:
    """Returns on SIGTERM or Ctrl-C. Raises if it cannot go on, so that a supervisor restarts it."""
    # Better now, with the operator watching, than at midnight.
    check_exchanges(settings.sources)
    with open_database(settings, "create"):
        pass
    with ExitStack() as stack:
        server = None
        if configured_url():
            check_configured_server()
        else:
            say("Starting a Prefect server.")
            server = stack.enter_context(lasting_server(settings.home / "prefect", settings.schedule.port))
            stopping = threading.Event()
            stack.callback(stopping.set)
            threading.Thread(target=_stop_with, args=(server, stopping), daemon=True).start()
        deployments = _deployments(settings)
        night = cast(UUID, deployments[0].apply())
        address = printable_url().removesuffix("/api")
        say(f'Serving the night at "{settings.schedule.cron}" UTC, and the backfill. Prefect is at {address}')
        if _is_behind(settings):
            say("The last night is missing or failed, so one starts now.")
            with get_client(sync_client=True) as client:
                client.create_flow_run_from_deployment(night)
        try:
            # Pausing on shutdown could silence a replacement that has already started.
            serve(*deployments, pause_on_shutdown=False, print_starting_message=False, limit=2)
            if server and server.poll() is not None:
                raise PrefectError(
                    f"Its Prefect server ended; see {settings.home / 'prefect' / 'server.log'}."
                )
        except Exception as error:
            problem = f"The nightly schedule has stopped. {explained(error, settings)} Restart `stadf serve`."
            for line in announce_failure(settings, yesterday(), problem):
                say(line)
            raise StadfError(problem) from None


def _deployments(settings: Settings) -> tuple[RunnerDeployment, RunnerDeployment]:
    # Named after the home, so that two homes can share a server.
    common: dict[str, Any] = {
        "name": re.sub(r"[^\w.-]+", "-", settings.home.name) or "stadf",
        "parameters": {"home": str(settings.home)},
        "entrypoint_type": EntrypointType.MODULE_PATH,
    }
    return (
        cast(
            RunnerDeployment,
            nightly.to_deployment(schedule=Cron(settings.schedule.cron, timezone="UTC"), **common),
        ),
        cast(RunnerDeployment, backfill.to_deployment(**common)),
    )


def _is_behind(settings: Settings) -> bool:
    with suppress(StoreError):
        health = read_health(settings, datetime.now(UTC))
        return health.has_run and health.trouble is not None
    return False


def _stop_with(server: subprocess.Popen[bytes], stopping: threading.Event) -> None:
    while not stopping.wait(1):
        if server.poll() is not None:
            os.kill(os.getpid(), signal.SIGTERM)
            return
