"""A book's stored risk, or how well such figures would have held. The database is only read."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from sqlalchemy import Connection

from stadf.errors import InputError
from stadf.job.run.progress import Progress
from stadf.model.audience import FIRM, book_named
from stadf.model.books import BookDay
from stadf.model.risk import BookBacktest
from stadf.queries.book import read_books
from stadf.queries.risk import read_backtest
from stadf.report.text.not_stored import explaining_not_stored
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database


def stored_books(settings: Settings, name: str | None, day: date | None) -> list[BookDay]:
    """One book or all, each with its `risk`, of a night that is by default the latest."""
    with _reading(settings) as connection:
        return _books(connection, settings, name, day)


def backtest_books(settings: Settings, books: list[BookDay], progress: Progress) -> list[BookBacktest]:
    progress.start("Replaying the stored past", len(books))
    found = []
    with _reading(settings) as connection:
        for book in books:
            found.append(read_backtest(connection, settings, book))
            progress.advance(1)
    return found


@contextmanager
def _reading(settings: Settings) -> Iterator[Connection]:
    migrate_database(settings)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        yield connection


def _books(connection: Connection, settings: Settings, name: str | None, day: date | None) -> list[BookDay]:
    books = list(read_books(connection, FIRM, day))
    if name:
        # A book that has left the settings keeps its past.
        wanted = name if any(book.name == name for book in books) else book_named(settings, name).name
        books = [book for book in books if book.name == wanted]
    if not books:
        whose, when = f" of the book {name}" if name else "", f" for {day}" if day else ""
        raise InputError(
            f"No holdings{whose} are stored{when}. A night stores them, and a backfill does not: "
            f"with the holdings file in place, run `stadf run{f' --as-of {day}' if day else ''}`."
        )
    return books
