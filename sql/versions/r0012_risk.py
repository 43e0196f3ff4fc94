"""Keep each book's risk for each night."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    amounts = ("pnl", "var_95", "var_99", "shortfall_95", "var_95_30d", "burst_30", "burst_60")
    op.create_table(
        "book_risks",
        sa.Column("book", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Double(), nullable=True) for name in amounts),
        sa.Column("breached_95", sa.Boolean(), nullable=True),
        sa.Column("breached_99", sa.Boolean(), nullable=True),
        sa.Column("left_out", sa.Double(), nullable=False),
        sa.Column("limits", sa.JSON(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("book", "day", "revision", name="pk_book_risks"),
    )
