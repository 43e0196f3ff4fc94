"""Alembic's entry point.

stadf.store.db.migrate supplies a connection and its transaction. The `alembic` command gets a database in
memory, built by the migrations so far, so that `revision --autogenerate` sees what the tables have gained.
"""

from typing import Any

from alembic import context
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import Connection, create_engine

from stadf.store.tables import metadata


def _number(_context: object, _revision: object, drafts: list[Any]) -> None:
    drafts[0].rev_id = f"{int(context.script.get_current_head() or 0) + 1:04}"


def _run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        transactional_ddl=True,
        render_as_batch=True,
        process_revision_directives=_number,
    )
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    _run(given)
else:
    with create_engine("sqlite://").begin() as scratch:
        migration = MigrationContext.configure(scratch, opts={"target_metadata": metadata})
        with Operations.context(migration):
            for script in reversed(list(context.script.walk_revisions())):
                script.module.upgrade()
        migration.stamp(context.script, "head")
        _run(scratch)
