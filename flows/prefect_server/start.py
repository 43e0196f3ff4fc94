"""Give the flows a Prefect server: the configured one, or one of our own on loopback."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import httpx

from stadf.errors import StadfError

from .internals import flush_logs_and_events

_Lifetime = Literal["temporary", "lasting"]

_START_SECONDS = 180
# A run has no automations, and nobody watches or queries its events.
_FOR_ONE_RUN = {
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED": "false",
    # Written one event at a time, a task run costs the server six times as much.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "2",
}


class PrefectError(StadfError):
    """Prefect itself failed, so no flow was there to tell the readers."""


def configured_url() -> str | None:
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def printable_url() -> str:
    """The configured address without any login in it."""
    return str(httpx.URL(configured_url() or "").copy_with(userinfo=b""))


def check_configured_server() -> str:
    from prefect.client.orchestration import get_client

    url = printable_url()
    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()
    except (httpx.HTTPError, RuntimeError) as error:
        raise PrefectError(
            f"The Prefect server at {url} does not answer ({type(error).__name__}). Start it, or unset "
            "PREFECT_API_URL and stadf starts its own."
        ) from None
    return f"the server at {url} answers"


@contextmanager
def temporary_server(meanwhile: Callable[[], object]) -> Iterator[None]:
    """A server for one run, whose database is thrown away. `meanwhile` is called while it starts."""
    with (
        tempfile.TemporaryDirectory(prefix="stadf-prefect-", ignore_cleanup_errors=True) as folder,
        _running(Path(folder), _free_port(0), "temporary", meanwhile),
    ):
        yield


@contextmanager
def lasting_server(folder: Path, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """A full server, with its scheduler and its UI, whose history stays in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    with _running(folder, _free_port(port), "lasting", lambda: None) as process:
        yield process


@contextmanager
def _running(
    folder: Path, port: int, kind: _Lifetime, meanwhile: Callable[[], object]
) -> Iterator[subprocess.Popen[bytes]]:
    url = f"http://127.0.0.1:{port}/api"
    log = folder / "server.log"
    throwaway = [str(folder)] if kind == "temporary" else []
    with log.open("wb") as output:
        process = subprocess.Popen(
            # -P: a folder named stadf in the working directory must not stand in for the package.
            [sys.executable, "-P", "-m", f"{__package__}.process", str(port), *throwaway],
            env=_server_environment(folder, url, kind),
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            # Ctrl-C must not take the server away while the run is still winding up.
            start_new_session=True,
        )
    try:
        meanwhile()
        _wait_until_ready(process, url, log)
        with _pointed_at(url):
            yield process
    finally:
        if kind == "lasting":
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
        process.kill()
        process.communicate()


def _server_environment(folder: Path, url: str, kind: _Lifetime) -> dict[str, str]:
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("STADF_", "PREFECT_API_DATABASE_", "PREFECT_SERVER_DATABASE_"))
    }
    if kind == "temporary":
        inherited |= _FOR_ONE_RUN
    return inherited | {
        "PREFECT_HOME": str(folder),
        "PREFECT_API_URL": url,
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{folder / 'prefect.db'}",
        "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        # Otherwise the server imports every installed integration, Dask too, to see if its blocks changed.
        "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
        "PREFECT_SERVER_UI_ENABLED": str(kind == "lasting"),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
        # Otherwise any web page open on this machine could schedule work through the API.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"{url[:-4]},{url[:-4].replace('127.0.0.1', 'localhost')}",
    }


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise PrefectError(
            f"Prefect's server cannot listen on port {wanted} ({os.strerror(error.errno or 0)}). Change "
            "schedule.port, or set PREFECT_API_URL to use a server that is already running."
        ) from None


def _wait_until_ready(process: subprocess.Popen[bytes], url: str, log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    # The address is plain HTTP, and loading certificates takes time.
    with httpx.Client(trust_env=False, timeout=5, verify=False) as client:
        while process.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.HTTPError):
                if client.get(f"{url}/health").is_success:
                    return
            time.sleep(0.05)
    errors = [line for line in log.read_text(errors="replace").splitlines() if "Error" in line]
    cause = errors[-1].strip()[:300] if errors else "it gave no reason"
    raise PrefectError(
        f"Prefect's server did not start ({cause}). Check free disk space and memory, and run again."
    )


@contextmanager
def _pointed_at(url: str) -> Iterator[None]:
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: url}):
        try:
            yield
        finally:
            flush_logs_and_events()
