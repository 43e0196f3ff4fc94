"""Give the flows a Prefect server: the configured one, or one of our own on loopback."""

import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import httpx

from stadf.errors import StadfError
from stadf.stats.cache import cache_folder

_START_SECONDS = 180
# A run has no automations, and nobody watches or queries its events.
_FOR_ONE_RUN = {
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED": "false",
    # Written one event at a time, a task run costs the server six times as much.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "2",
    # A library of Prefect's would compile type checks for methods that a run never calls.
    "PY_KEY_VALUE_DISABLE_BEARTYPE": "true",
}


class PrefectError(StadfError):
    """Prefect itself failed, so no flow was there to tell the readers."""


def configured_url() -> str | None:
    # Importing Prefect takes a second, which our own server can spend starting.
    if "prefect" not in sys.modules and not _may_be_configured():
        return None
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def _may_be_configured() -> bool:
    """Whether anything is in a place from which Prefect could take an address."""
    names = [name.upper() for name in os.environ]
    if any(re.match("PREFECT_(API(_URL)?$|.*(PROFILE|PLUGIN))", name) for name in names):
        return True
    try:
        home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
        if (home / "profiles.toml").exists() or Path("prefect.toml").exists():
            return True
        variables, project = Path(".env"), Path("pyproject.toml")
        if variables.is_file() and b"prefect" in variables.read_bytes().lower():
            return True
        return project.is_file() and "prefect" in tomllib.loads(project.read_text("utf-8")).get("tool", {})
    except (OSError, RuntimeError, ValueError):
        return True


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
    """A server for one run. Its database is thrown away, so no crash or second run can spoil it."""
    empty = cache_folder() / f"prefect-{version('prefect')}-empty.db"
    with tempfile.TemporaryDirectory(prefix="stadf-prefect-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        # Creating Prefect's tables takes as long as all the rest of its start-up.
        copied = _take_copy(empty, folder / "prefect.db")
        with _running(folder, _free_port(0), "temporary", meanwhile):
            if not copied:
                _keep_copy(folder / "prefect.db", empty)
            yield


@contextmanager
def lasting_server(folder: Path, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """A full server, with its scheduler and its UI, whose history stays in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    with _running(folder, _free_port(port), "lasting", lambda: None) as process:
        yield process


@contextmanager
def _running(
    folder: Path, port: int, kind: str, meanwhile: Callable[[], object]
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


def _server_environment(folder: Path, url: str, kind: str) -> dict[str, str]:
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("STADF_", "PREFECT_API_DATABASE_", "PREFECT_SERVER_DATABASE_"))
    }
    if kind == "temporary":
        # The copy was made by this very version, so it has no migration to wait for.
        migrate = not (folder / "prefect.db").exists()
        inherited |= _FOR_ONE_RUN | {"PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(migrate)}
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
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: url}):
        try:
            yield
        finally:
            # Left to exit, these would keep calling a server that is gone.
            APILogWorker.drain_all(timeout=5)
            EventsWorker.drain_all(timeout=5)


def _take_copy(copy: Path, database: Path) -> bool:
    """Whether there was a sound copy to take."""
    with suppress(OSError, sqlite3.Error):
        shutil.copyfile(copy, database)
        with closing(sqlite3.connect(database)) as taken:
            migrated = taken.execute("SELECT * FROM alembic_version").fetchall()
            if migrated and taken.execute("PRAGMA quick_check").fetchall() == [("ok",)]:
                return True
    database.unlink(missing_ok=True)
    return False


def _keep_copy(database: Path, copy: Path) -> None:
    draft = copy.with_suffix(f".{os.getpid()}.part")
    with suppress(OSError, sqlite3.Error):
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(database)) as source:
                source.execute("VACUUM INTO ?", (str(draft),))
            draft.replace(copy)
        finally:
            draft.unlink(missing_ok=True)
