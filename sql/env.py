"""Alembic's entry point. stadf.store.migrate supplies the connection and its transaction."""

from alembic import context

from stadf.store.tables import metadata

context.configure(
    connection=context.config.attributes["connection"], target_metadata=metadata, transactional_ddl=True
)
context.run_migrations()
