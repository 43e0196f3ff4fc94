"""An open database: one connection, which either only reads, or is migrated and holds the writer's lock."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Literal

from sqlalchemy import URL, Connection
from sqlalchemy.exc import SQLAlchemyError

from stadf.errors import EmptyDatabaseError, MigrationPendingError, StoreError
from stadf.private_home import make_file, make_folder, make_home
from stadf.settings import Settings
from stadf.store.db import migrate
from stadf.store.db.engines import make_engine, store_error
from stadf.store.db.locks import check_lock, is_held, upgrade_transaction, writer_lock
from stadf.store.db.urls import database_url, describe, sqlite_file


class Database:
    def __init__(self, connection: Connection, url: URL, settings: Settings) -> None:
        self._connection = connection
        self._url = url
        self._settings = settings
        self._mutex = threading.RLock()
        self.name = describe(url)

    @contextmanager
    def begin(self) -> Iterator[Connection]:
        """One transaction. Threads take turns, and a `begin` inside another joins it."""
        with self._mutex:
            # SQLAlchemy would reconnect in silence, but the writer's lock went with the old connection.
            if self._connection.invalidated:
                raise StoreError(
                    f"The connection to {self.name} was lost. Check that it is up, then run again."
                )
            joined = self._connection.in_transaction()
            with (
                translated(self._url, self._settings),
                nullcontext() if joined else self._connection.begin(),
            ):
                yield self._connection

    def revision(self) -> str | None:
        """The number of its schema, or None if it is empty."""
        with self.begin() as connection:
            return migrate.stored_revision(connection, self.name)

    def check_engine(self) -> str:
        """The engine and its version. Raises StoreError if its lock would let two runs in."""
        with self._mutex, translated(self._url, self._settings):
            check_lock(self._connection, sqlite_file(self._url))
        dialect = self._connection.dialect
        version = ".".join(map(str, dialect.server_version_info or ()))
        return f"{'SQLite' if dialect.name == 'sqlite' else 'PostgreSQL'} {version}"

    def is_busy(self) -> bool:
        """Whether another process is writing now."""
        with self._mutex, translated(self._url, self._settings):
            return is_held(self._connection, sqlite_file(self._url))


@contextmanager
def open_database(
    settings: Settings,
    mode: Literal["read", "create", "write"],
    on_wait: Callable[[], object] = lambda: None,
    *,
    wait: bool = True,
) -> Iterator[Database]:
    """Connect to the database of these settings.

    "read" cannot write, never migrates and never waits for a run. An older schema is a MigrationPendingError.
    "create" makes or migrates the database if need be, and holds the writer's lock only for that.
    "write" does the same and keeps the lock. `on_wait` is called if another process has the lock;
    without `wait`, that is a LockedError at once.
    """
    url = database_url(settings)
    file = sqlite_file(url)
    if mode == "read":
        require_file(url)
    with ExitStack() as stack:
        with translated(url, settings):
            engine = make_engine(url, read_only=mode == "read")
            if mode != "read":
                _make_room(settings.home, file)
            connection = stack.enter_context(engine.connect())
            database = Database(connection, url, settings)
            if mode == "read":
                require_current(database)
            elif not _is_current(database) or mode == "write":
                with ExitStack() as lock:
                    timeout = settings.compute.lock_timeout if wait else 0
                    lock.enter_context(writer_lock(connection, file, timeout, on_wait))
                    _prepare(database, connection, sqlite=file is not None)
                    if mode == "write":
                        stack.push(lock.pop_all())
        yield database


def migrate_database(settings: Settings, on_wait: Callable[[], object] = lambda: None) -> str:
    """Bring an existing database to this release's schema, and return its name."""
    require_file(database_url(settings))
    with open_database(settings, "create", on_wait) as database:
        return database.name


def _make_room(home: Path, file: Path | None) -> None:
    """SQLite would make its file readable by everyone. It reports a file that cannot be made, though."""
    if not home.exists():
        make_home(home)
    if file:
        make_folder(file.parent)
        with suppress(OSError):
            make_file(file)


def require_file(url: URL) -> None:
    if (file := sqlite_file(url)) and not file.exists():
        raise StoreError(f"There is no database at {file} yet. Start with `stadf run`, or check --home.")


def require_current(database: Database) -> None:
    revision, needed = database.revision(), migrate.REVISIONS[-1]
    if revision is None:
        raise EmptyDatabaseError(f"The database {database.name} is empty. Start with `stadf run`.")
    if revision != needed:
        raise MigrationPendingError(
            f"The database {database.name} has schema {revision}, and this release of stadf reads {needed}. "
            "It was left untouched. Back it up, then run `stadf migrate`."
        )


def _is_current(database: Database) -> bool:
    return database.revision() == migrate.REVISIONS[-1]


def _prepare(database: Database, connection: Connection, *, sqlite: bool) -> None:
    # Asked again: whoever held the lock may have migrated, even to a newer release.
    if not _is_current(database):
        with upgrade_transaction(connection, database.name):
            migrate.upgrade(connection, database.name)
    if sqlite:
        # Write-ahead logging lets reports and exports read during a run. It cannot be set in a transaction.
        connection.connection.cursor().execute("PRAGMA journal_mode = WAL")


@contextmanager
def translated(url: URL, settings: Settings) -> Iterator[None]:
    try:
        yield
    except (SQLAlchemyError, sqlite3.Error) as error:
        raise store_error(error, url, settings) from None
