"""Let the outbox hold chat notices and webhook events, and keep what each endpoint has been told."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

# Its text was never stored, so a notice that was still owed carries the report's subject alone.
_QUEUE_OWED_NOTICES = """
    INSERT INTO outbox (
        channel, name, message_id, kind, day, audience, subject, message, settled, queued_at, attempts
    )
    SELECT 'chat', o.name || '-chat', o.name || '-chat', o.kind, o.day, o.audience, o.subject, :empty,
        '[]', o.queued_at, 0
    FROM outbox o JOIN reports r ON r.day = o.day AND r.revision = o.revision AND r.audience = o.audience
    WHERE r.chat_pending
"""


def upgrade() -> None:
    op.add_column("outbox", sa.Column("channel", sa.Text(), nullable=False, server_default="mail"))
    op.add_column("outbox", sa.Column("endpoint", sa.Text()))
    op.add_column("outbox", sa.Column("thread", sa.Text()))
    op.create_index("ix_outbox_sent_at", "outbox", ["sent_at"])
    op.execute(sa.text(_QUEUE_OWED_NOTICES).bindparams(sa.bindparam("empty", b"", sa.LargeBinary())))
    with op.batch_alter_table("reports") as reports:
        reports.drop_column("chat_pending")
    op.create_table(
        "webhook_progress",
        sa.Column("endpoint", sa.Text(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("steps", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("endpoint", name="pk_webhook_progress"),
    )
    op.create_table(
        "webhook_decisions",
        sa.Column("endpoint", sa.Text(), nullable=False),
        sa.Column("decision_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("endpoint", "decision_id", name="pk_webhook_decisions"),
    )
