"""What was sent: one message as it went out, and the list of them a page at a time."""

from dataclasses import dataclass

from sqlalchemy import Connection

from stadf.model.audience import FIRM, Audience
from stadf.model.messages import MessageLine, SentMessage
from stadf.model.spans import Span
from stadf.queries.errors import NotStoredError
from stadf.store.record.messages import MessageFilter, list_messages, load_message


@dataclass(frozen=True, kw_only=True)
class MessagePage:
    """Pass `next` as `after` to get the following page. It is None on the last."""

    items: tuple[MessageLine, ...]
    next: str | None


def read_message(connection: Connection, message_id: str, audience: Audience = FIRM) -> SentMessage:
    """To readers who may not see a message, it is not stored."""
    return load_message(connection, _find(connection, message_id, audience))


def read_messages(
    connection: Connection,
    audience: Audience = FIRM,
    *,
    book: str | None = None,
    kind: str | None = None,
    span: Span | None = None,
    after: str | None = None,
    limit: int = 50,
) -> MessagePage:
    """The newest come first. `kind` is "report" or "failure", and `span` has the days that they are about."""
    last = None if after is None else _find(connection, after, audience)
    chosen = MessageFilter(audience=audience, book=book, kind=kind, span=span)
    lines = list_messages(connection, chosen, after=last, limit=limit + 1)
    return MessagePage(items=tuple(lines[:limit]), next=lines[limit - 1].id if len(lines) > limit else None)


def _find(connection: Connection, message_id: str, audience: Audience) -> MessageLine:
    chosen = MessageFilter(audience=audience, id=message_id)
    if message_id.isprintable() and (found := list_messages(connection, chosen)):
        return found[0]
    raise NotStoredError("message", id=message_id[:100])
