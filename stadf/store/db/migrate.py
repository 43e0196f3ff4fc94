"""Bring a database to this release's schema, or refuse it untouched."""

from importlib.resources import files

from sqlalchemy import Connection, inspect, text

from stadf.errors import StoreError
from stadf.store.tables import metadata

# Every revision in sql/versions, oldest first. Listed here so that a current database needs no Alembic.
REVISIONS = ("0001", "0002", "0003", "0004", "0005", "0006")


def stored_revision(connection: Connection, name: str) -> str | None:
    """The schema of the database, or None if it is empty. One that stadf cannot migrate is refused."""
    tables = set(inspect(connection).get_table_names())
    found = []
    if "alembic_version" in tables:
        found = list(connection.scalars(text("SELECT version_num FROM alembic_version")))
    if unknown := [revision for revision in found if revision not in REVISIONS]:
        raise StoreError(
            f"The database {name} has schema {unknown[0]}, from a newer release of stadf or from another "
            "program, and was left untouched. Upgrade stadf, or give it a database of its own."
        )
    if not found and (taken := sorted(tables & set(metadata.tables))):
        raise StoreError(
            f"The database {name} already has a table {taken[0]} that stadf did not make, and was left "
            "untouched. Give stadf a database of its own."
        )
    return found[0] if found else None


def upgrade(connection: Connection) -> None:
    """Runs in the caller's transaction, so it applies whole or not at all."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("stadf.sql")).replace("%", "%%"))
    views = {
        file.name.removesuffix(".sql"): file.read_text(encoding="utf-8")
        for file in files("stadf.sql").joinpath("views").iterdir()
        if file.name.endswith(".sql")
    }
    # A view would block changes to the tables under it. Dropping it would lose what users have granted
    # on it and built on it, so it stays, with no rows.
    inspector = inspect(connection)
    blank = "NULL" if connection.dialect.name == "sqlite" else "CAST(NULL AS {})"
    for name in sorted(views.keys() & inspector.get_view_names()):
        blanks = ", ".join(
            f'{blank.format(column["type"])} AS "{column["name"]}"' for column in inspector.get_columns(name)
        )
        _define(connection, name, f"CREATE VIEW {name} AS SELECT {blanks} WHERE false")
    command.upgrade(config, "head")
    for name, definition in views.items():
        _define(connection, name, definition)


def _define(connection: Connection, view: str, definition: str) -> None:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"DROP VIEW IF EXISTS {view}")
    else:
        definition = definition.replace("CREATE VIEW", "CREATE OR REPLACE VIEW")
    connection.exec_driver_sql(definition)
