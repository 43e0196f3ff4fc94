"""Turn the settings into an engine for SQLite or PostgreSQL, and its failures into plain errors."""

from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from stadf.errors import SettingsError, StoreError
from stadf.redaction import redact
from stadf.settings import Settings

_EXAMPLE = "postgresql+psycopg://user:password@host/database"
# Without these, a server that vanishes leaves the night waiting for hours.
_POSTGRES_LIMITS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 6,
}
_REMEDIES = {
    "is full": "Free some disk space and run again; nothing stored is lost.",
    "no space": "Free some disk space and run again; nothing stored is lost.",
    "i/o error": "Check that the disk has free space and works, then run again.",
    "not a database": "Point database_url or --home elsewhere, or restore the file from a backup.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "locked": "Close the other program that is writing to it and run again.",
    "readonly": "Check the permissions of the file and its folder.",
    "unable to open": "Check that its folder exists, has free space and can be written.",
    "authentication": "Check the user and password in database_url.",
}


def database_url(settings: Settings) -> URL:
    if not settings.database_url:
        return URL.create("sqlite", database=str(settings.home / "stadf.db"))
    text = settings.database_url.get_secret_value().strip()
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    # An unescaped @ puts the rest of the password into the host name, which errors would quote.
    if url is None or "@" in f"{url.host}{url.database if url.host else ''}":
        raise SettingsError(
            f"database_url is not a valid URL. Write {_EXAMPLE}, with any @ in the password as %40."
        )
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername in ("sqlite", "sqlite+pysqlite") and url.database and url.database != ":memory:":
        return url.set(database=str(settings.home / Path(url.database).expanduser()))
    raise SettingsError(f"database_url must name a SQLite file or PostgreSQL, as in {_EXAMPLE}.")


def sqlite_file(url: URL) -> Path | None:
    return Path(url.database) if url.get_backend_name() == "sqlite" and url.database else None


def describe(url: URL) -> str:
    """The database in words that hold no secret."""
    if path := sqlite_file(url):
        return str(path)
    host = url.host or url.query.get("host", "the local socket")
    return f"{url.database or ''} on PostgreSQL at {host}".strip()


def make_engine(url: URL) -> Engine:
    if sqlite_file(url):
        # Tasks use the one connection from their own threads; `Database.begin` makes them take turns.
        options = {"timeout": 30, "check_same_thread": False}
        engine = create_engine(url, poolclass=NullPool, hide_parameters=True, connect_args=options)
        event.listen(engine, "connect", _prepare_sqlite)
        event.listen(engine, "begin", _begin_sqlite)
        return engine
    limits = {name: value for name, value in _POSTGRES_LIMITS.items() if name not in url.query}
    try:
        # One snapshot for each transaction: a report never sees half of another run's work.
        return create_engine(
            url,
            poolclass=NullPool,
            hide_parameters=True,
            connect_args=limits,
            isolation_level="REPEATABLE READ",
        )
    except ImportError:
        raise SettingsError(
            "PostgreSQL needs its driver. Install stadf with the postgres extra: pip install '.[postgres]'."
        ) from None


def _prepare_sqlite(connection: Any, _record: Any) -> None:
    # The driver's own BEGIN skips schema changes and reads, so a killed migration would half apply.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -65536")


def _begin_sqlite(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN")


def store_error(error: Exception, url: URL, settings: Settings) -> StoreError:
    inner = error.orig if isinstance(error, DBAPIError) else error
    said = inner.args[0] if isinstance(inner, SQLAlchemyError) and inner.args else inner
    cause = redact(str(said).strip().partition("\n")[0].rstrip("."), settings)
    general = "Check the file and run again." if sqlite_file(url) else "Check that it is up, then run again."
    remedy = next((remedy for sign, remedy in _REMEDIES.items() if sign in cause.lower()), general)
    return StoreError(f"The database {describe(url)} failed: {cause}. {remedy}")
