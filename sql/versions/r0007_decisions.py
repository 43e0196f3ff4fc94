"""Keep what people decided about episodes, in a table that can only be added to."""

import sqlalchemy as sa
from alembic import op

from stadf.sql.append_only import make_append_only

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "decision_log",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("episode", sa.Text(), nullable=False),
        sa.Column("book", sa.Text(), nullable=True),
        sa.Column("by", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("quantities", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["episode"], ["episode_ids.id"], name="fk_decision_log_episode"),
        sa.PrimaryKeyConstraint("id", name="pk_decision_log"),
    )
    op.create_index("ix_decision_log_episode", "decision_log", ["episode"])
    make_append_only("decision_log", ["id"])
