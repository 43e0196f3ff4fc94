"""An open database: one connection, migrated, and locked if it is for writing."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Literal

from sqlalchemy import URL, Connection
from sqlalchemy.exc import SQLAlchemyError

from stadf.errors import StoreError
from stadf.settings import Settings
from stadf.store.db import migrate
from stadf.store.db.engines import make_engine, store_error
from stadf.store.db.locks import is_held, writer_lock
from stadf.store.db.urls import database_url, describe, sqlite_file


class Database:
    def __init__(self, connection: Connection, url: URL, settings: Settings) -> None:
        self._connection = connection
        self._url = url
        self._settings = settings
        self._turn = threading.RLock()
        self.name = describe(url)

    @contextmanager
    def begin(self) -> Iterator[Connection]:
        """One transaction. Threads take turns, and a `begin` inside another joins it."""
        with self._turn:
            # SQLAlchemy would reconnect in silence, but the writer's lock went with the old connection.
            if self._connection.invalidated:
                raise StoreError(
                    f"The connection to {self.name} was lost. Check that it is up, then run again."
                )
            joined = self._connection.in_transaction()
            with (
                _translated(self._url, self._settings),
                nullcontext() if joined else self._connection.begin(),
            ):
                yield self._connection

    def is_busy(self) -> bool:
        """Whether another process is writing now."""
        with self._turn, _translated(self._url, self._settings):
            return is_held(self._connection, sqlite_file(self._url))


@contextmanager
def open_database(
    settings: Settings,
    mode: Literal["read", "create", "write"],
    on_wait: Callable[[], object] = lambda: None,
    *,
    wait: bool = True,
) -> Iterator[Database]:
    """Writers queue for a lock, and `on_wait` is called if they must. Readers never wait for a run.

    "create" reads too, but makes the SQLite file if there is none.
    Without `wait`, a writer that finds the lock taken raises LockedError at once.
    """
    url = database_url(settings)
    file = sqlite_file(url)
    if file and mode == "read" and not file.exists():
        raise StoreError(f"There is no database at {file} yet. Start with `stadf run`, or check --home.")
    with ExitStack() as stack:
        with _translated(url, settings):
            if file:
                file.parent.mkdir(parents=True, exist_ok=True)
            connection = stack.enter_context(make_engine(url).connect())
            database = Database(connection, url, settings)
            current = _is_current(database)
            with ExitStack() as lock:
                if mode == "write" or not current:
                    timeout = settings.compute.lock_timeout if wait else 0
                    lock.enter_context(writer_lock(connection, file, timeout, on_wait))
                    _prepare(database, connection, sqlite=file is not None)
                if mode == "write":
                    stack.push(lock.pop_all())
        yield database


def _is_current(database: Database) -> bool:
    with database.begin() as connection:
        return migrate.is_current(connection, database.name)


def _prepare(database: Database, connection: Connection, *, sqlite: bool) -> None:
    # Asked again: whoever held the lock may have migrated, even to a newer release.
    current = _is_current(database)
    if sqlite:
        # Write-ahead logging lets reports and exports read during a run. It cannot be set in a transaction.
        connection.connection.cursor().execute("PRAGMA journal_mode = WAL")
    if not current:
        with database.begin():
            migrate.upgrade(connection)


@contextmanager
def _translated(url: URL, settings: Settings) -> Iterator[None]:
    try:
        yield
    except (SQLAlchemyError, sqlite3.Error) as error:
        raise store_error(error, url, settings) from None
