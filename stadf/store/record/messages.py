"""Keep each mail as it was sent. What happens to it afterwards is added beside it."""

import hashlib
import json
import zlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from email.message import EmailMessage
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, Row, Select, case, exists, insert, select, tuple_

from stadf.model.audience import FIRM, Audience
from stadf.model.messages import SHOWN, BookTotals, MessageBasis, MessageLine, Route, SentMessage, Telling
from stadf.model.spans import Span
from stadf.store.db.bulk_insert import insert_new
from stadf.store.record.decisions import in_utc
from stadf.store.tables import message_deliveries, message_episodes, message_log, message_parts
from stadf.version import __version__

_M, _D, _E = message_log.c, message_deliveries.c, message_episodes.c
_IS_DELIVERED = exists().where(_D.message == _M.number)
# One mail can tell that an episode opened, worsened and ended.
_IN_ORDER = case({"opened": 0, "worsened": 1}, value=_E.transition, else_=2)
_TOTALS = TypeAdapter(BookTotals)


def _of_delivery(column: ColumnElement[Any], order: ColumnElement[Any]) -> ColumnElement[Any]:
    return select(column).where(_D.message == _M.number).order_by(order).limit(1).scalar_subquery()


_LINES: Select[Any] = select(
    *_M["id", "day", "book", "revision"],
    _of_delivery(_D.at, _D.id.asc()),
    _of_delivery(_D.recipients, _D.id.desc()),
    _M.subject,
    _M.text.is_not(None),
    _M.kind,
    _of_delivery(_D.route, _D.id.desc()),
    *_M["queued_at", "version", "message_id"],
)


@dataclass(frozen=True, kw_only=True)
class MessageFilter:
    """Which messages to take, of those that `audience` may read. A field that is None leaves none out.

    The firm may read every message, and `readers` takes only those that were addressed to one audience.
    """

    audience: Audience = FIRM
    readers: Audience | None = None
    id: str | None = None
    book: str | None = None
    kind: str | None = None
    span: Span | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        equal = {
            "id": self.id,
            "book": self.book,
            "kind": self.kind,
            "audience": self.readers and self.readers.key,
        }
        found = [_M[name] == value for name, value in equal.items() if value is not None]
        if self.audience.books is not None:
            found.append(_M.book.in_(self.audience.books))
        if self.span:
            found.append(_M.day.between(self.span.first, self.span.last))
        return found


def keep_message(
    connection: Connection,
    name: str,
    message: EmailMessage,
    basis: MessageBasis,
    *,
    kind: str,
    day: date,
    revision: int | None,
    audience: Audience,
) -> None:
    """Call it in the transaction that queues the message. Its `name` in the outbox becomes its id."""
    html = _body(message, "html")
    row = {
        "id": name,
        "message_id": str(message["Message-ID"]),
        "kind": kind,
        "day": day,
        "audience": audience.key,
        "book": basis.book or audience.book,
        "revision": revision,
        "queued_at": datetime.now(UTC),
        "version": __version__,
        "subject": str(message["Subject"]),
        "text": _body(message, "plain"),
        "html": zlib.compress(html.encode()),
        "settings": basis.settings and _keep_part(connection, basis.settings),
        "books": [
            {"part": _keep_part(connection, figures), "totals": _TOTALS.dump_python(totals, mode="json")}
            for totals, figures in basis.books
        ],
    }
    number = connection.execute(insert(message_log).returning(_M.number), row).scalar_one()
    unheard = set(basis.shown) - {id_ for id_, _ in basis.news} - _heard(connection, basis.shown, audience)
    if told := sorted({*basis.news, *((id_, SHOWN) for id_ in unheard)}):
        rows = [{"episode": id_, "message": number, "transition": transition} for id_, transition in told]
        connection.execute(insert(message_episodes), rows)


def _body(message: EmailMessage, subtype: str) -> str:
    part = message.get_body((subtype,))
    # PostgreSQL cannot hold a NUL in text.
    return str(part.get_content()).replace("\r\n", "\n").replace("\0", "\ufffd") if part else ""


def _keep_part(connection: Connection, content: Mapping[str, Any]) -> str:
    """Many messages rest on the same settings, and the firm's on the same books as their own readers'."""
    data = json.dumps(content, separators=(",", ":")).encode()
    digest = hashlib.sha256(data).hexdigest()[:32]
    if not connection.scalar(select(message_parts.c.digest).filter_by(digest=digest)):
        insert_new(connection, message_parts, [{"digest": digest, "packed": zlib.compress(data)}])
    return digest


def _heard(connection: Connection, episode_ids: Collection[str], audience: Audience) -> set[str]:
    """The episodes that a message has told these readers of already."""
    query = select(_E.episode).join(message_log).where(_E.episode.in_(episode_ids), _IS_DELIVERED)
    return set(connection.scalars(query.where(_M.audience == audience.key)))


def add_delivery(connection: Connection, name: str, reached: Collection[str], route: Route) -> None:
    """Note who has just got a message. Each row names everyone who has it so far."""
    number = _number(connection, name)
    before = connection.scalar(select(_D.recipients).filter_by(message=number).order_by(_D.id.desc())) or ""
    # A run that is killed just after sending sends again.
    everyone = [before, *(one for one in reached if f", {one}, " not in f", {before}, ")]
    row = {"message": number, "at": datetime.now(UTC), "route": route}
    connection.execute(insert(message_deliveries), row | {"recipients": ", ".join(filter(None, everyone))})


def _number(connection: Connection, name: str) -> int:
    return int(connection.execute(select(_M.number).filter_by(id=name)).scalar_one())


def list_messages(
    connection: Connection,
    chosen: MessageFilter,
    *,
    after: MessageLine | None = None,
    limit: int | None = None,
) -> list[MessageLine]:
    """The newest come first. `after` is the last line of the page before."""
    query = _LINES.where(*chosen.conditions()).order_by(_M.day.desc(), _M.number.desc()).limit(limit)
    if after:
        query = query.where(tuple_(_M.day, _M.number) < (after.day, _number(connection, after.id)))
    return list(map(_to_line, connection.execute(query)))


def message_texts(connection: Connection, chosen: MessageFilter) -> Iterator[tuple[MessageLine, str | None]]:
    """Each message with its plain text, oldest first."""
    query = _LINES.add_columns(_M.text).where(*chosen.conditions()).order_by(_M.number)
    return ((_to_line(row), row[-1]) for row in connection.execute(query))


def load_message(connection: Connection, line: MessageLine) -> SentMessage:
    row = connection.execute(select(*_M["text", "html", "settings", "books"]).filter_by(id=line.id)).one()
    books = [book["part"] for book in row.books]
    wanted = message_parts.c.digest.in_([row.settings, *books])
    parts = {
        part.digest: json.loads(zlib.decompress(part.packed))
        for part in connection.execute(select(message_parts).where(wanted))
    }
    return SentMessage(
        line=line,
        text=row.text,
        html=row.html and zlib.decompress(row.html).decode(),
        settings=parts.get(row.settings),
        books=[parts[digest] for digest in books],
    )


def totals_as_sent(connection: Connection, chosen: MessageFilter) -> list[BookTotals]:
    """The books' totals in the reports that reached somebody, oldest first. Copies are left out."""
    query = select(_M.books).where(*chosen.conditions(), _IS_DELIVERED, _M.revision.is_not(None))
    found = connection.scalars(query.order_by(_M.number))
    return [_TOTALS.validate_python(book["totals"]) for books in found for book in books]


def load_tellings(
    connection: Connection, chosen: MessageFilter, episode_ids: Collection[str] | None = None
) -> list[Telling]:
    """What the chosen messages told of some episodes, or of any, oldest first."""
    query = _LINES.add_columns(_E.episode, _E.transition).select_from(message_episodes.join(message_log))
    if episode_ids is not None:
        query = query.where(_E.episode.in_(episode_ids))
    rows = connection.execute(query.where(*chosen.conditions()).order_by(_M.number, _E.episode, _IN_ORDER))
    return [Telling(row.episode, row.transition, _to_line(row)) for row in rows]


def _to_line(row: Row[Any]) -> MessageLine:
    line = MessageLine._make(row[: len(MessageLine._fields)])
    return line._replace(sent_at=line.sent_at and in_utc(line.sent_at), queued_at=in_utc(line.queued_at))
