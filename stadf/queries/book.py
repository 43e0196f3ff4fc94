"""The books of a stored day, as that night read and valued them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.books import FIRM_WARNINGS, BookDay
from stadf.queries.errors import NotStoredError
from stadf.settings import Settings
from stadf.store.books.moves import with_moves
from stadf.store.books.nights import book_days, load_book, load_books
from stadf.store.books.risk import with_risks


def read_books(
    connection: Connection, audience: Audience, day: date | None = None, *, rows: bool = False
) -> tuple[BookDay, ...]:
    """Each book that the audience may see, by name. The day is by default the latest that has one."""
    day = day or max(book_days(connection, audience).values(), default=None)
    books = load_books(connection, audience, day, rows=rows) if day else ()
    return tuple(_as_seen(connection, books, audience)) if books else ()


def read_book(
    connection: Connection,
    audience: Audience,
    name: str,
    day: date | None = None,
    revision: int | None = None,
) -> BookDay:
    """By default its latest night and revision. Another audience's book is refused as one that never was."""
    latest = book_days(connection, audience)
    if name not in latest:
        raise NotStoredError("book", name=name, books=list(latest))
    book = load_book(connection, name, day or latest[name], revision)
    if book is None:
        raise NotStoredError("book-day", name=name, day=day or latest[name], last=latest[name])
    return _as_seen(connection, [book], audience)[0]


def stored_book_name(connection: Connection, settings: Settings, audience: Audience, typed: str) -> str:
    """The book that a user means, in any letter case. One that has left the settings keeps its past."""
    configured = (book.name for book in settings.all_books if audience.sees(book.name))
    known = list(dict.fromkeys([*configured, *book_days(connection, audience)]))
    for name in known:
        if name.casefold() == typed.strip().casefold():
            return name
    raise NotStoredError("book", name=typed[:64], books=known)


def _as_seen(connection: Connection, books: Sequence[BookDay], audience: Audience) -> list[BookDay]:
    found = with_risks(connection, with_moves(connection, books, audience))
    if audience.is_firm:
        return found
    return [
        replace(book, warnings=tuple(one for one in book.warnings if one.code not in FIRM_WARNINGS))
        for book in found
    ]
