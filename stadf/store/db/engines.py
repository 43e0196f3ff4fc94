"""Turn the settings into an engine for SQLite or PostgreSQL, and its failures into plain errors."""

import re
import sqlite3
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from stadf.errors import SettingsError, StoreError
from stadf.redaction import redact
from stadf.settings import Settings
from stadf.store.db.snapshot_cache import SNAPSHOT
from stadf.store.db.urls import describe, sqlite_file

# The first with RETURNING and DROP COLUMN.
_LEAST_SQLITE = (3, 35)
# Without these, a server that vanishes leaves the night waiting for hours.
_POSTGRES_LIMITS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 6,
}
# The connection holds the writer's lock, and idles while prices are fetched. Older servers lack a setting.
_NEVER_IDLE_OUT = (
    "SELECT set_config(name, '0', false) FROM pg_settings "
    "WHERE name IN ('idle_session_timeout', 'idle_in_transaction_session_timeout')"
)
_READS = re.compile(r"\s*(SELECT|WITH|PRAGMA|BEGIN)\b", re.IGNORECASE)
_GRANT_SCHEMA = "Have its owner run: GRANT USAGE, CREATE ON SCHEMA {schema} TO {user};"
_REMEDIES = {
    "only added to": "To correct a decision, record another.",
    "is full": "Free some disk space and run again; nothing stored is lost.",
    "no space": "Free some disk space and run again; nothing stored is lost.",
    "i/o error": "Check that the disk has free space and works, then run again.",
    "not a database": "Point database_url or --home elsewhere, or restore the file from a backup.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "locked": "Close the other program that is writing to it and run again.",
    "readonly": "Check the permissions of the file and its folder.",
    "unable to open": "Check that its folder exists, has free space and can be written.",
    "authentication": "Check the user and password in database_url.",
    "no password supplied": "Give the password in database_url or PGPASSWORD.",
    "permission denied for schema": _GRANT_SCHEMA,
    "no schema has been selected": _GRANT_SCHEMA,
    "permission denied for database": "Have its owner run: GRANT CONNECT ON DATABASE {database} TO {user};",
    "permission denied for": (
        "Connect as the user who made stadf's tables, or have that user run: GRANT ALL ON ALL TABLES IN "
        "SCHEMA {schema} TO {user}; GRANT ALL ON ALL SEQUENCES IN SCHEMA {schema} TO {user};"
    ),
    "must be owner": "Run `stadf check` once as the user who made stadf's tables, which upgrades them.",
    "pg_hba.conf": "Have this machine and user allowed in the server's pg_hba.conf, or check sslmode.",
    "read-only": "Point database_url at the primary server, with a user who may write.",
    "statement timeout": "Have the limit lifted: ALTER ROLE {user} SET statement_timeout = 0;",
    '" does not exist': "Check the names in database_url. stadf creates its tables, but no database or user.",
}


def make_engine(url: URL, *, read_only: bool = False, kept: int = 0) -> Engine:
    """`kept` connections to a server stay open for reuse. A file is always opened anew, since that is quick,
    and since a connection that stayed open would miss a restore from a backup.
    """
    if sqlite_file(url):
        _require_sqlite()
        # Tasks use the one connection from their own threads; `Database.begin` makes them take turns.
        options = {"timeout": 30, "check_same_thread": False}
        engine = create_engine(
            url,
            poolclass=NullPool,
            hide_parameters=True,
            connect_args=options,
            execution_options={SNAPSHOT: read_only},
        )
        event.listen(engine, "connect", _prepare_sqlite)
        event.listen(engine, "begin", _begin_sqlite)
        if kept:
            # Each of many short-lived connections would fill a large cache, and none would gain by it.
            event.listen(
                engine, "connect", lambda connection, _: connection.execute("PRAGMA cache_size = -2048")
            )
        if read_only:
            event.listen(
                engine, "connect", lambda connection, _: connection.execute("PRAGMA query_only = ON")
            )
        else:
            event.listen(engine, "before_cursor_execute", _lock_before_writing)
        return engine
    limits = {name: value for name, value in _POSTGRES_LIMITS.items() if name not in url.query}
    pool = {"pool_size": kept, "pool_pre_ping": True} if kept else {"poolclass": NullPool}
    try:
        # One snapshot for each transaction: a report never sees half of another run's work.
        engine = create_engine(
            url,
            **pool,
            hide_parameters=True,
            connect_args=limits,
            isolation_level="REPEATABLE READ",
            execution_options={"postgresql_readonly": True, SNAPSHOT: True} if read_only else {},
        )
    except ImportError:
        raise SettingsError(
            "PostgreSQL needs its driver. Install stadf with the postgres extra: pip install '.[postgres]'."
        ) from None
    event.listen(engine, "connect", _prepare_postgres)
    return engine


def _require_sqlite() -> None:
    if sqlite3.sqlite_version_info < _LEAST_SQLITE:
        found, needed = (".".join(map(str, parts)) for parts in (sqlite3.sqlite_version_info, _LEAST_SQLITE))
        raise StoreError(
            f"This Python has SQLite {found}, and stadf needs {needed} or later. Use a Python that is built "
            "with a newer SQLite, or give a PostgreSQL server in database_url."
        )


def _prepare_postgres(connection: Any, _record: Any) -> None:
    if is_pooled(connection):
        # A statement prepared in one of a pool's sessions is unknown in the next.
        connection.prepare_threshold = None
    connection.execute(_NEVER_IDLE_OUT)
    connection.commit()


def is_pooled(connection: Any) -> bool:
    """Whether psycopg's connection passes through a pooler, which greets it with a made-up process number."""
    (process,) = connection.execute("SELECT pg_backend_pid()").fetchone()
    connection.commit()
    return bool(process != connection.info.backend_pid)


def _prepare_sqlite(connection: Any, _record: Any) -> None:
    # The driver's own BEGIN skips schema changes and reads, so a killed migration would half apply.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -65536")


def _begin_sqlite(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN")
    connection.info["has_written"] = False


def _lock_before_writing(connection: Connection, cursor: Any, statement: str, *_: object) -> None:
    """Start a transaction afresh at its first write, this time waiting for SQLite's one write lock.

    Decisions are written during a run. SQLite fails a transaction at once if another connection wrote
    between its first read and its first write, and locking from the start would shut decisions out of every
    long read. So what was read before the first write may be out of date, unless the writer's lock guards it.
    """
    if not (connection.info.get("has_written", True) or _READS.match(statement)):
        cursor.execute("COMMIT")
        cursor.execute("BEGIN IMMEDIATE")
        connection.info["has_written"] = True


def store_error(error: Exception, url: URL, settings: Settings) -> StoreError:
    inner = error.orig if isinstance(error, DBAPIError) else error
    said = inner.args[0] if isinstance(inner, SQLAlchemyError) and inner.args else inner
    cause = redact(str(said).strip().partition("\n")[0].rstrip("."), settings)
    general = "Check the file and run again." if sqlite_file(url) else "Check that it is up, then run again."
    remedy = next((remedy for sign, remedy in _REMEDIES.items() if sign in cause.lower()), general)
    schema = re.search(r"for schema (\S+)", cause)
    remedy = remedy.format(
        schema=schema[1] if schema else "public", user=_quoted(url.username), database=_quoted(url.database)
    )
    return StoreError(f"The database {describe(url)} failed: {cause}. {remedy}")


def _quoted(name: str | None) -> str:
    if not name:
        return "<name>"
    return name if re.fullmatch(r"[a-z_][a-z0-9_]*", name) else '"' + name.replace('"', '""') + '"'
