"""A message is stored before it is sent and marked after, so a crash may repeat one but not lose it."""

from collections.abc import Callable, Collection
from datetime import UTC, date, datetime
from email.message import EmailMessage
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, insert, select, tuple_, update

from stadf.model.audience import FIRM, Audience
from stadf.model.messages import MessageBasis
from stadf.store.record.messages import keep_message
from stadf.store.tables import instance, outbox, reports

Channel = Literal["mail", "chat", "webhook"]
# In the order in which they are sent, so that no other holds up the mail.
CHANNELS: tuple[Channel, ...] = ("mail", "chat", "webhook")
Kind = Literal["report", "failure", "event"]
# Writes a message, given its Message-ID.
Compose = Callable[[str], EmailMessage]


class QueuedMessage(NamedTuple):
    """A row of the outbox, without the message's content."""

    id: int
    name: str
    kind: Kind
    day: date
    revision: int | None
    subject: str
    # Those who have it, or whom the server refused for good. Empty until somebody has it.
    done_recipients: list[str]
    problem: str | None
    queued_at: datetime
    tried_at: datetime | None
    given_up_at: datetime | None
    # The `key` of the audience that it belongs to.
    audience: str
    channel: Channel
    # The name of the webhook that an event is for. The messages of one `thread` are sent in order.
    endpoint: str | None
    thread: str | None


def instance_id(connection: Connection) -> str:
    """An id that no other database has."""
    return str(connection.scalar(select(instance.c.id)))


def name_suffix(audience: Audience) -> str:
    """What ends the names of a book's messages. A name is part of a Message-ID, which takes no space."""
    return "" if audience.is_firm else f"-book-{audience.key.replace(' ', '+')}"


def queue(
    connection: Connection,
    name: str,
    compose: Compose,
    *,
    kind: Kind,
    day: date,
    revision: int | None = None,
    audience: Audience = FIRM,
    basis: MessageBasis | None = None,
) -> None:
    """Store a mail for sending, and keep it in the record with its `basis`.

    `revision` is that of the day's report, if the message carries one.
    """
    # The same for the same message, so that mail clients drop a repeat.
    message_id = f"<{name}.{instance_id(connection)}@stadf.invalid>"
    message = compose(message_id)
    row = insert(outbox).values(name=name, message_id=message_id, kind=kind, day=day, revision=revision)
    row = row.values(audience=audience.key, subject=str(message["Subject"]), message=message.as_bytes())
    connection.execute(row.values(channel="mail", **_untried()))
    basis = basis or MessageBasis()
    keep_message(connection, name, message, basis, kind=kind, day=day, revision=revision, audience=audience)


def queue_post(
    connection: Connection,
    channel: Channel,
    name: str,
    subject: str,
    body: bytes,
    *,
    kind: Kind,
    day: date,
    audience: Audience,
    endpoint: str | None = None,
    thread: str | None = None,
) -> None:
    """Store a chat notice or a webhook's event for sending. No other message has its `name`."""
    row = insert(outbox).values(channel=channel, name=name, message_id=name, subject=subject, message=body)
    row = row.values(kind=kind, day=day, audience=audience.key, endpoint=endpoint, thread=thread)
    connection.execute(row.values(_untried()))


def _untried() -> dict[str, object]:
    return {"done_recipients": [], "attempts": 0, "queued_at": datetime.now(UTC)}


def is_queued(connection: Connection, name: str) -> bool:
    return bool(_messages(connection, outbox.c.name == name))


def unsent(connection: Connection, channel: Channel = "mail") -> list[QueuedMessage]:
    """The messages that are still to be tried, oldest first."""
    waiting = outbox.c.sent_at.is_(None) & outbox.c.given_up_at.is_(None)
    return _messages(connection, waiting, outbox.c.channel == channel)


def undelivered(
    connection: Connection, since: datetime, until: datetime, channel: Channel = "mail"
) -> list[QueuedMessage]:
    """The messages that some or all of their recipients will never get, by when they were last tried."""
    ended = outbox.c.sent_at.is_not(None) | outbox.c.given_up_at.is_not(None)
    recent = outbox.c.tried_at.between(since, until)
    return _messages(connection, ended, recent, outbox.c.problem.is_not(None), outbox.c.channel == channel)


def latest_report(connection: Connection, day: date, audience: Audience = FIRM) -> QueuedMessage | None:
    own = (outbox.c.audience == audience.key) & (outbox.c.channel == "mail")
    messages = _messages(connection, outbox.c.kind == "report", outbox.c.day == day, own)
    return messages[-1] if messages else None


def _messages(connection: Connection, *conditions: ColumnElement[bool]) -> list[QueuedMessage]:
    query = select(*outbox.c[QueuedMessage._fields]).where(*conditions).order_by(outbox.c.id)
    return [QueuedMessage._make(map(_zoned, row)) for row in connection.execute(query)]


def _zoned(value: object) -> object:
    # SQLite drops the zone of a time, and we store only UTC.
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) and not value.tzinfo else value


def content(connection: Connection, message: QueuedMessage) -> bytes:
    return bytes(connection.execute(select(outbox.c.message).filter_by(id=message.id)).scalar_one())


def record_attempt(
    connection: Connection, message: QueuedMessage, done: Collection[str], problem: str | None, *, sent: bool
) -> None:
    now = datetime.now(UTC)
    values = {"done_recipients": sorted(done), "problem": problem, "attempts": outbox.c.attempts + 1}
    emptied = {"sent_at": now, "message": None} if sent else {}
    connection.execute(update(outbox).filter_by(id=message.id).values(tried_at=now, **values, **emptied))


def give_up(connection: Connection, message: QueuedMessage) -> None:
    """Never try it again. If it is a report that reached nobody, its news becomes news again.

    So does that of later reports, since each of them holds only what changed after this one.
    """
    connection.execute(update(outbox).filter_by(id=message.id).values(given_up_at=datetime.now(UTC)))
    if not message.done_recipients and message.revision is not None:
        since = tuple_(reports.c.day, reports.c.revision) >= (message.day, message.revision)
        connection.execute(
            update(reports).filter_by(audience=message.audience).where(since).values(mailed=False)
        )


def last_queued(connection: Connection, audience: Audience = FIRM) -> tuple[int, Kind] | None:
    """The id and kind of the audience's latest mail."""
    query = select(outbox.c.id, outbox.c.kind).filter_by(channel="mail", audience=audience.key)
    row = connection.execute(query.order_by(outbox.c.id.desc()).limit(1)).first()
    return (row.id, row.kind) if row else None
