"""One writer at a time. The system holds the lock, so it dies with its process and never goes stale."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Connection, func, select, text
from sqlalchemy.exc import SQLAlchemyError

from stadf.errors import StoreError

_ADVISORY_KEY = int.from_bytes(b"stadf")
_HELD_BY_ANOTHER = text(
    "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND granted AND pid <> pg_backend_pid() "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) "
    f"AND classid = {_ADVISORY_KEY >> 32} AND objid = {_ADVISORY_KEY & 0xFFFFFFFF} AND objsubid = 1"
)


class LockedError(StoreError):
    """Another process is writing."""


@contextmanager
def writer_lock(
    connection: Connection, file: Path | None, timeout: float, on_wait: Callable[[], object]
) -> Iterator[None]:
    """`file` is the SQLite database, or None for PostgreSQL."""
    lock = _FileLock(file) if file else _AdvisoryLock(connection)
    if not lock.try_acquire():
        on_wait()
        deadline = time.monotonic() + timeout
        while not lock.try_acquire():
            if time.monotonic() >= deadline:
                raise LockedError(
                    f"Another stadf run is still using the database after {timeout:g} seconds. "
                    "Let it finish and run again, or raise compute.lock_timeout."
                )
            time.sleep(0.25)
    try:
        yield
    finally:
        lock.release()


def is_held(connection: Connection, file: Path | None) -> bool:
    """Whether another process has the writer's lock. It never waits."""
    if file is None:
        with connection.begin():
            return bool(connection.scalar(_HELD_BY_ANOTHER))
    # A file's lock can be seen only by trying it.
    lock = _FileLock(file)
    if free := lock.try_acquire():
        lock.release()
    return not free


class _FileLock:
    def __init__(self, database: Path) -> None:
        self._lock = FileLock(f"{database.resolve()}.lock", thread_local=False)

    def try_acquire(self) -> bool:
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            return False
        return True

    def release(self) -> None:
        self._lock.release()


class _AdvisoryLock:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def try_acquire(self) -> bool:
        with self._connection.begin():
            return bool(self._connection.scalar(select(func.pg_try_advisory_lock(_ADVISORY_KEY))))

    def release(self) -> None:
        # A lost connection has released it already.
        if not self._connection.invalidated:
            with suppress(SQLAlchemyError), self._connection.begin():
                self._connection.execute(select(func.pg_advisory_unlock(_ADVISORY_KEY)))
