"""Bring a database to this release's schema, or refuse it untouched."""

from functools import partial
from importlib.resources import files

from sqlalchemy import Connection, create_engine, inspect, text

from stadf.errors import StoreError
from stadf.store.books.carried import value_carried_books
from stadf.store.db.schema_objects import inventory
from stadf.store.db.upgrade_guard import UpgradePlan, conflicts, losses, refuse, rehearse, users_objects
from stadf.store.tables import metadata

# Every revision in sql/versions, oldest first. Listed here so that a current database needs no Alembic.
REVISIONS = (
    "0001",
    "0002",
    "0003",
    "0004",
    "0005",
    "0006",
    "0007",
    "0008",
    "0009",
    "0010",
    "0011",
    "0012",
    "0013",
    "0014",
    "0015",
)
# Each view in sql/views, with the revision that brought it. In an older database, that name is the user's.
VIEWS = {
    "data_freshness": "0001",
    "latest_status": "0001",
    "open_alerts": "0001",
    "market": "0003",
    "surges": "0003",
    "episodes": "0005",
    "decisions": "0007",
    "messages": "0009",
    "holdings": "0010",
    "risk": "0012",
}


def stored_revision(connection: Connection, name: str) -> str | None:
    """None for a database that stadf has not set up."""
    tables, found = set(inspect(connection).get_table_names()), []
    if "alembic_version" in tables:
        found = list(connection.scalars(text("SELECT version_num FROM alembic_version")))
    if not found and (taken := tables & metadata.tables.keys()):
        refuse(name, [f"Your table {table} has a name that stadf needs." for table in sorted(taken)])
    if unknown := [revision for revision in found if revision not in REVISIONS]:
        raise StoreError(
            f"The database {name} has schema {unknown[0]}, from a newer release of stadf or from another "
            "program, and was left untouched. Upgrade stadf, or give it a database of its own."
        )
    return found[0] if found else None


def upgrade(connection: Connection, name: str) -> None:
    """Runs in the caller's transaction, so it applies whole or not at all."""
    revision, found = stored_revision(connection, name), inventory(connection)
    own = {}
    if found:
        plan = _plan(revision)
        refuse(name, list(conflicts(found, plan)))
        own = users_objects(found, plan)
    _blank_views(connection)
    _migrate(connection, "head")
    value_carried_books(connection)
    _define_views(connection)
    refuse(name, list(losses(own, inventory(connection))))


def _plan(revision: str | None) -> UpgradePlan:
    with create_engine("sqlite://").begin() as scratch:
        _migrate(scratch, revision or "base")
        steps = [partial(_migrate, scratch, later) for later in REVISIONS if later > (revision or "")]
        views = [view for view, since in VIEWS.items() if since <= (revision or "")]
        return rehearse(scratch, [*steps, partial(_define_views, scratch)], views)


def _migrate(connection: Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("stadf.sql")).replace("%", "%%"))
    if connection.dialect.name == "sqlite":
        # Otherwise, rebuilding a table fails on any view of the user's that reads it, or that is broken.
        connection.exec_driver_sql("PRAGMA legacy_alter_table = ON")
    command.upgrade(config, revision)


def _blank_views(connection: Connection) -> None:
    """A view would block changes to its tables. Dropping it would lose what users granted and built on it."""
    inspector = inspect(connection)
    blank = "NULL" if connection.dialect.name == "sqlite" else "CAST(NULL AS {})"
    for view in sorted(VIEWS.keys() & inspector.get_view_names()):
        blanks = ", ".join(
            f'{blank.format(column["type"])} AS "{column["name"]}"' for column in inspector.get_columns(view)
        )
        _define(connection, view, f"CREATE VIEW {view} AS SELECT {blanks} WHERE false")


def _define_views(connection: Connection) -> None:
    for view in VIEWS:
        _define(connection, view, (files("stadf.sql") / "views" / f"{view}.sql").read_text(encoding="utf-8"))


def _define(connection: Connection, view: str, definition: str) -> None:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"DROP VIEW IF EXISTS {view}")
    else:
        definition = definition.replace("CREATE VIEW", "CREATE OR REPLACE VIEW")
    connection.exec_driver_sql(definition)
