"""Give each report and message its audience. Those that exist went to the firm."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    for table in ("outbox", "reports"):
        op.add_column(table, sa.Column("audience", sa.Text(), nullable=False, server_default=""))
    with op.batch_alter_table("reports") as reports:
        reports.drop_constraint("pk_reports", type_="primary")
        reports.create_primary_key("pk_reports", ["day", "revision", "audience"])
