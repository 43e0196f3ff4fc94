"""Find one day's episodes, and the current or undone states, without reading every stored state."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.drop_index("ix_episode_states_last_day", "episode_states")
    op.create_index("ix_episode_states_days", "episode_states", ["last_day", "known_from"])
    for name, columns, rows in (
        ("current", ["episode_id", "config_id", "closed", "opened"], "known_until IS NULL"),
        ("undone", ["known_until"], "closed IS NOT NULL AND known_until IS NOT NULL"),
    ):
        only = sa.text(rows)
        op.create_index(
            f"ix_episode_states_{name}", "episode_states", columns, sqlite_where=only, postgresql_where=only
        )
