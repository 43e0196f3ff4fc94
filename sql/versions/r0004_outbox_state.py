"""Give columns to what hid in strings: a message's name and revision, and a report's pending chat notice."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# Earlier releases wrote <NAME.INSTANCE@stadf.invalid>. A resent copy has another name, and no revision.
_REPORT_NAME = re.compile(r"[\d-]+-report(?:-revision-(\d+))?")


def upgrade() -> None:
    op.add_column("outbox", sa.Column("name", sa.Text(), nullable=False, server_default=""))
    op.add_column("outbox", sa.Column("revision", sa.Integer(), nullable=True))
    op.add_column(
        "reports", sa.Column("chat_pending", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    _fill_outbox(op.get_bind())
    _fill_reports(op.get_bind())


def _fill_outbox(connection: sa.Connection) -> None:
    outbox = sa.Table("outbox", sa.MetaData(), autoload_with=connection)
    for row in connection.execute(sa.select(outbox.c.id, outbox.c.message_id)).all():
        name = row.message_id.strip("<").partition(".")[0]
        report = _REPORT_NAME.fullmatch(name)
        number = int(report[1] or 0) if report else None
        connection.execute(outbox.update().filter_by(id=row.id).values(name=name, revision=number))


def _fill_reports(connection: sa.Connection) -> None:
    reports = sa.Table("reports", sa.MetaData(), autoload_with=connection)
    for day, number in connection.execute(sa.select(reports.c.day, reports.c.revision)).all():
        key = {"day": day, "revision": number}
        verdicts = connection.execute(sa.select(reports.c.verdicts).filter_by(**key)).scalar_one()
        pending = verdicts.pop("chat_owed", False)
        connection.execute(reports.update().filter_by(**key).values(verdicts=verdicts, chat_pending=pending))
