"""One writer at a time. The system holds the lock, so it dies with its process and never goes stale."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Connection, func, select, text
from sqlalchemy.exc import OperationalError, SQLAlchemyError

from stadf.errors import StoreError
from stadf.store.db.engines import is_pooled

_ADVISORY_KEY = int.from_bytes(b"stadf")
_HELD_BY_ANOTHER = text(
    "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND granted AND pid <> pg_backend_pid() "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) "
    f"AND classid = {_ADVISORY_KEY >> 32} AND objid = {_ADVISORY_KEY & 0xFFFFFFFF} AND objsubid = 1"
)
# An upgrade that waits for one reader holds up all the others, so it does not wait long.
UPGRADE_WAIT_SECONDS = 5.0
_LOCK_NOT_AVAILABLE = "55P03"
_OTHER_SESSIONS = text("""
SELECT DISTINCT a.pid, a.usename, a.application_name, a.client_addr
FROM pg_locks AS l JOIN pg_stat_activity AS a ON a.pid = l.pid
JOIN pg_class AS c ON c.oid = l.relation JOIN pg_namespace AS n ON n.oid = c.relnamespace
WHERE l.granted AND l.pid <> pg_backend_pid() AND a.datname = current_database()
  AND n.nspname = current_schema()
ORDER BY a.pid
""")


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


def check_lock(connection: Connection, file: Path | None) -> None:
    """Raises StoreError unless a lock that is taken here keeps a second taker out. It disturbs no run."""
    if file is None:
        _require_own_session(connection)
        return
    with tempfile.TemporaryDirectory(dir=file.resolve().parent, prefix=".lock-trial-") as folder:
        first, second = (_FileLock(Path(folder, "trial")) for _ in range(2))
        excludes = first.try_acquire() and not second.try_acquire()
        first.release()
        second.release()
    if not excludes:
        raise StoreError(
            f"A lock in {file.parent} does not keep a second run out, as on some network drives. "
            "Move the home to a local disk, or use PostgreSQL."
        )


@contextmanager
def upgrade_transaction(connection: Connection, name: str) -> Iterator[None]:
    """A transaction that gives up, and names who is in its way, if a table stays locked."""
    try:
        with connection.begin():
            if connection.dialect.name != "sqlite":
                wait = f"{UPGRADE_WAIT_SECONDS * 1000:.0f}"
                connection.execute(select(func.set_config("lock_timeout", wait, True)))
            yield
    except OperationalError as error:
        if getattr(error.orig, "sqlstate", None) != _LOCK_NOT_AVAILABLE:
            raise
        with connection.begin():
            sessions = [
                f"process {pid} (user {user}, {program or 'an unnamed program'}, at {address or 'this host'})"
                for pid, user, program, address in connection.execute(_OTHER_SESSIONS)
            ]
        raise StoreError(
            f"The database {name} was left untouched: its upgrade waited {UPGRADE_WAIT_SECONDS:g} seconds "
            f"for a table or view that is held open by {' and '.join(sessions) or 'another connection'}. "
            "End that transaction, or have it ended with pg_terminate_backend(PROCESS), and run again."
        ) from None


def _require_own_session(connection: Connection) -> None:
    """An advisory lock belongs to a session, which a pooler in transaction mode lends to others as well."""
    if not is_pooled(connection.connection.driver_connection):
        return
    own = _session(connection)
    shared = _session(connection) != own
    # A pool that has no second session for us is not lending out the first.
    with suppress(OperationalError), connection.engine.connect() as other, other.begin():
        shared = shared or other.scalar(select(func.pg_backend_pid())) == own or _session(connection) != own
    if shared:
        raise StoreError(
            "database_url leads to a pooler that shares sessions, such as PgBouncer in transaction mode. "
            "No lock holds there, so two runs could write at once. Point database_url at the server itself, "
            "or at a pool with pool_mode = session."
        )


def _session(connection: Connection) -> int:
    with connection.begin():
        return int(connection.execute(select(func.pg_backend_pid())).scalar_one())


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
        _require_own_session(connection)
        self._connection = connection

    def try_acquire(self) -> bool:
        with self._connection.begin():
            return bool(self._connection.scalar(select(func.pg_try_advisory_lock(_ADVISORY_KEY))))

    def release(self) -> None:
        # A lost connection has released it already.
        if not self._connection.invalidated:
            with suppress(SQLAlchemyError), self._connection.begin():
                self._connection.execute(select(func.pg_advisory_unlock(_ADVISORY_KEY)))
