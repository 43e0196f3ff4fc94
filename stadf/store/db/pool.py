"""Connections for a process that answers many readers at once, and outlives outages and upgrades."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Engine

from stadf.settings import Settings
from stadf.store.db.connection import Database, require_current, require_file, translated
from stadf.store.db.engines import make_engine
from stadf.store.db.urls import database_url, sqlite_file


class DatabasePool:
    """It never migrates, and never takes the writer's lock. An older schema is a MigrationPendingError."""

    def __init__(self, settings: Settings, size: int) -> None:
        self._settings, self._url = settings, database_url(settings)
        self._reader = make_engine(self._url, read_only=True, kept=size)
        self._writer = make_engine(self._url)
        if not sqlite_file(self._url):
            # The slower of two who take one row must find it gone, and not fail.
            self._writer = self._writer.execution_options(isolation_level="READ COMMITTED")

    @contextmanager
    def reading(self) -> Iterator[Database]:
        with self._opened(self._reader) as (database, _):
            yield database

    @contextmanager
    def lending(self) -> Iterator[tuple[Database, Connection]]:
        """Also the bare connection, whose transaction may end in another thread. `Database.begin` may not."""
        with self._opened(self._reader) as opened:
            yield opened

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, for what may be written during a run."""
        with self._opened(self._writer) as (_, connection), connection.begin():
            yield connection

    def close(self) -> None:
        self._reader.dispose()

    @contextmanager
    def _opened(self, engine: Engine) -> Iterator[tuple[Database, Connection]]:
        require_file(self._url)
        with translated(self._url, self._settings), engine.connect() as connection:
            database = Database(connection, self._url, self._settings)
            require_current(database)
            yield database, connection
