"""The review of a period, for one book or for the firm."""

from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import Connection

from stadf.model.audience import FIRM, Audience
from stadf.model.closed_days import yesterday
from stadf.model.messages import BookTotals
from stadf.model.spans import Span, within
from stadf.queries.episode import config_in_force
from stadf.queries.errors import NotStoredError
from stadf.queries.review.episodes import ReviewedEpisode, review_episodes
from stadf.queries.review.nights import ReviewedNight, review_nights
from stadf.settings import Method, Settings
from stadf.settings.books import MAIN
from stadf.store.books.periods import totals_in
from stadf.store.record.messages import MessageFilter, list_messages, totals_as_sent
from stadf.store.runs import first_day_run
from stadf.store.settings_sets import load_config


@dataclass(frozen=True, kw_only=True)
class Review:
    """`span` is the part of the period that has closed, from the first day that any run covered.

    `books` has each book's nights, oldest first, with the figures that were mailed wherever any were.
    `method` holds the thresholds that the episodes are now judged by.
    """

    span: Span
    book: str | None
    method: Method
    nights: tuple[ReviewedNight, ...]
    books: dict[str, tuple[BookTotals, ...]]
    episodes: tuple[ReviewedEpisode, ...]


def read_review(connection: Connection, settings: Settings, asked: Span, book: str | None = None) -> Review:
    """A book's review holds only what its readers may see. Without one it is the firm's, of every book."""
    config_id, first = config_in_force(connection, settings), first_day_run(connection)
    if config_id is None or first is None:
        raise NotStoredError("any-night")
    if not (parts := within([asked], Span(first, yesterday()))):
        raise NotStoredError("period", first=first, last=yesterday())
    span, audience = parts[0], Audience.of(book)
    # The one book of a home with no [[books]] is mailed to the firm.
    readers = FIRM if book == MAIN and all(one.name != MAIN for one in settings.books) else audience
    mails = MessageFilter(audience=audience, readers=readers)
    lines = list_messages(connection, replace(mails, span=span))[::-1]
    books: dict[str, dict[date, BookTotals]] = {}
    for totals in (
        *totals_in(connection, audience, span),
        *totals_as_sent(connection, replace(mails, span=span)),
    ):
        books.setdefault(totals.book, {})[totals.day] = totals
    return Review(
        span=span,
        book=book,
        method=load_config(connection, config_id)[1],
        nights=review_nights(connection, config_id, span, readers, lines, with_problems=audience.is_firm),
        books={name: tuple(days[day] for day in sorted(days)) for name, days in sorted(books.items())},
        episodes=review_episodes(connection, settings, config_id, span, audience, mails),
    )
