"""The holdings as each night read them."""

from datetime import date

from pydantic import TypeAdapter
from sqlalchemy import Connection, delete, exists, select

from stadf.market.holdings import Book
from stadf.store.db.bulk_insert import upsert
from stadf.store.tables import holdings, reports

_BOOK = TypeAdapter(Book)


def save_book(connection: Connection, day: date, book: Book | None) -> None:
    if book is None:
        connection.execute(delete(holdings).filter_by(day=day))
    else:
        upsert(connection, holdings, [{"day": day, "book": _BOOK.dump_python(book, mode="json")}])


def load_book(connection: Connection, day: date) -> Book | None:
    stored = connection.scalar(select(holdings.c.book).filter_by(day=day))
    return None if stored is None else _BOOK.validate_python(stored)


def is_past(connection: Connection, day: date) -> bool:
    """Whether this night has been run before, and a later one has been reported."""
    conditions = (reports.c.day > day, reports.c.day == day, holdings.c.day == day)
    later, reported, read = (connection.scalar(select(exists().where(one))) for one in conditions)
    return bool(later and (reported or read))
