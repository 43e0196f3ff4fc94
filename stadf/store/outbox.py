"""Mail is stored before it is sent and marked after, so a crash may repeat a message but not lose one."""

from collections.abc import Collection
from datetime import UTC, date, datetime
from typing import Literal, NamedTuple

from sqlalchemy import Connection, insert, select, update

from stadf.store.tables import instance, outbox

Kind = Literal["report", "failure"]


class Letter(NamedTuple):
    """`settled` are the recipients who have it, or whom the server refused for good."""

    id: int
    message_id: str
    kind: Kind
    day: date
    subject: str
    settled: list[str]
    attempts: int
    problem: str | None


def message_id(connection: Connection, name: str) -> str:
    """The same for the same message, so that mail clients drop a repeat."""
    return f"<{name}.{connection.scalar(select(instance.c.id))}@stadf.invalid>"


def is_queued(connection: Connection, message_id: str) -> bool:
    return connection.scalar(select(outbox.c.id).filter_by(message_id=message_id)) is not None


def queue(
    connection: Connection, message_id: str, kind: Kind, day: date, subject: str, message: bytes
) -> None:
    values = {"message_id": message_id, "kind": kind, "day": day, "subject": subject, "message": message}
    connection.execute(insert(outbox).values(**values, settled=[], attempts=0, queued_at=datetime.now(UTC)))


def unsent(connection: Connection) -> list[Letter]:
    query = select(*(outbox.c[name] for name in Letter._fields)).where(outbox.c.sent_at.is_(None))
    return list(map(Letter._make, connection.execute(query.order_by(outbox.c.id))))


def content(connection: Connection, letter: Letter) -> bytes:
    return bytes(connection.execute(select(outbox.c.message).filter_by(id=letter.id)).scalar_one())


def record_attempt(
    connection: Connection, letter: Letter, settled: Collection[str], problem: str | None, *, sent: bool
) -> None:
    values = {"settled": sorted(settled), "problem": problem, "attempts": letter.attempts + 1}
    done = {"sent_at": datetime.now(UTC), "message": None} if sent else {}
    connection.execute(update(outbox).filter_by(id=letter.id).values(**values, **done))


def last_queued(connection: Connection) -> tuple[int, Kind] | None:
    row = connection.execute(select(outbox.c.id, outbox.c.kind).order_by(outbox.c.id.desc()).limit(1)).first()
    return (row.id, row.kind) if row else None
