"""Keep each mail as it was sent, in tables that can only be added to.

Earlier releases dropped a mail's content once it was sent, so their mails enter the record without text.
"""

import zlib
from email import message_from_bytes, policy
from typing import Any

import sqlalchemy as sa
from alembic import op

from stadf.sql.append_only import make_append_only

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    log = op.create_table(
        "message_log",
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("audience", sa.Text(), nullable=False),
        sa.Column("book", sa.Text(), nullable=True),
        sa.Column("revision", sa.Integer(), nullable=True),
        sa.Column("queued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("version", sa.Text(), nullable=True),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=True),
        sa.Column("books", sa.JSON(), nullable=False),
        sa.Column("text", sa.Text(), nullable=True),
        sa.Column("html", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("number", name="pk_message_log"),
        sa.UniqueConstraint("id", name="uq_message_log_id"),
    )
    op.create_index("ix_message_log_day", "message_log", ["day"])
    op.create_table(
        "message_parts",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_message_parts"),
    )
    deliveries = op.create_table(
        "message_deliveries",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("message", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("recipients", sa.Text(), nullable=False),
        sa.Column("route", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["message"], ["message_log.number"], name="fk_message_deliveries_message"),
        sa.PrimaryKeyConstraint("id", name="pk_message_deliveries"),
    )
    op.create_index("ix_message_deliveries_message", "message_deliveries", ["message"])
    episodes = op.create_table(
        "message_episodes",
        sa.Column("episode", sa.Text(), nullable=False),
        sa.Column("message", sa.Integer(), nullable=False),
        sa.Column("transition", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["message"], ["message_log.number"], name="fk_message_episodes_message"),
        sa.PrimaryKeyConstraint("episode", "message", "transition", name="pk_message_episodes"),
    )
    op.create_index("ix_message_episodes_message", "message_episodes", ["message"])
    _copy_outbox(op.get_bind(), log, deliveries, episodes)
    make_append_only("message_log", ["number"], ["id"])
    make_append_only("message_parts", ["digest"])
    make_append_only("message_deliveries", ["id"])
    make_append_only("message_episodes", ["episode", "message", "transition"])


def _copy_outbox(connection: sa.Connection, log: sa.Table, deliveries: sa.Table, episodes: sa.Table) -> None:
    outbox, reports = (
        sa.Table(name, sa.MetaData(), autoload_with=connection) for name in ("outbox", "reports")
    )
    names: set[str] = set()
    told: set[str] = set()
    for old in connection.execute(sa.select(outbox).order_by(outbox.c.id)).all():
        name = f"{old.name}-{old.id}" if old.name in names else old.name
        names.add(name)
        copied = ("message_id", "kind", "day", "audience", "revision", "queued_at", "subject")
        row = {column: getattr(old, column) for column in copied} | _content(old.message)
        row |= {"id": name, "book": old.audience or ("main" if old.kind == "report" else None), "books": []}
        number = connection.execute(log.insert().returning(log.c.number), row).scalar_one()
        if is_delivered := bool(old.sent_at or old.settled):
            at, route = old.sent_at or old.tried_at or old.queued_at, "smtp" if old.settled else "folder"
            # Those whom the server refused for good are among the settled, and the problem names them.
            reached = [one for one in old.settled if f"refused {one} (" not in (old.problem or "")]
            delivery = {"message": number, "at": at, "recipients": ", ".join(reached), "route": route}
            connection.execute(deliveries.insert(), delivery)
        key = {"day": old.day, "revision": old.revision, "audience": old.audience}
        said = connection.scalar(sa.select(reports.c.verdicts).filter_by(**key)) or {"episodes": {}}
        shown = {episode["id"] for of_kind in said["episodes"].values() for episode in of_kind.values()}
        for episode in sorted(shown - told):
            connection.execute(
                episodes.insert(), {"episode": episode, "message": number, "transition": "shown"}
            )
        told |= shown if is_delivered else set()


def _content(raw: bytes | None) -> dict[str, Any]:
    """A message that is still waiting has its content."""
    message = message_from_bytes(raw or b"", policy=policy.default)
    text, html = (message.get_body((subtype,)) for subtype in ("plain", "html"))
    if not (text and html):
        return {}
    plain, marked_up = (
        part.get_content().replace("\r\n", "\n").replace("\0", "\ufffd") for part in (text, html)
    )
    return {"text": plain, "html": zlib.compress(marked_up.encode())}
