"""The holdings as each night read them."""

from datetime import date

from pydantic import TypeAdapter
from sqlalchemy import Connection, delete, select

from stadf.market.holdings import Book
from stadf.store.bulk import upsert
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
    """Whether both this day and a later one have been reported."""
    days = select(reports.c.day).where(reports.c.day >= day).distinct().order_by(reports.c.day).limit(2)
    found = connection.scalars(days).all()
    return len(found) == 2 and found[0] == day
