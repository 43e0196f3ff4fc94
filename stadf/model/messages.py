"""A mail as it was sent, and what it rested on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

# A mail told of an episode that was open already, and so was no news.
SHOWN = "shown"
# Over a mail server or, with none set, into the outbox folder.
Route = Literal["smtp", "folder"]


class BookTotals(NamedTuple):
    """A book's main figures on one night. They mean nothing unless it `is_read`."""

    book: str
    day: date
    is_read: bool
    currency: str
    gross: float
    net: float
    pnl: float | None = None
    var_95: float | None = None
    var_99: float | None = None
    shortfall_95: float | None = None
    breached_95: bool | None = None


@dataclass(frozen=True, kw_only=True)
class MessageBasis:
    """What a report rested on, in JSON's own types, so that it still reads after stadf's records change.

    `book` is None for the firm's report on several. `books` has each book's totals, and all its figures.
    `news` has the id and the transition of each episode that changed, and `shown` the ids of the open ones.
    """

    book: str | None = None
    settings: Mapping[str, Any] | None = None
    books: Sequence[tuple[BookTotals, Mapping[str, Any]]] = field(default=(), repr=False)
    news: Sequence[tuple[str, str]] = ()
    shown: Sequence[str] = ()


class MessageLine(NamedTuple):
    """A message, without its content.

    A copy that was asked for again has no `revision`, and nor has a failure notice. `sent_at` is None while
    nobody has it. Earlier releases stored no text, and no `version`.
    """

    id: str
    day: date
    book: str | None
    revision: int | None
    sent_at: datetime | None
    recipients: str | None
    subject: str
    has_text: bool
    kind: str
    route: Route | None
    queued_at: datetime
    version: str | None
    message_id: str


@dataclass(frozen=True, kw_only=True)
class SentMessage:
    """A message with all that was kept of it. The HTML is without its pictures."""

    line: MessageLine
    text: str | None
    html: str | None
    settings: Mapping[str, Any] | None
    books: Sequence[Mapping[str, Any]] = field(repr=False)


class Telling(NamedTuple):
    """One message told of one episode. `transition` is the news, or else `SHOWN`."""

    episode: str
    transition: str
    message: MessageLine
