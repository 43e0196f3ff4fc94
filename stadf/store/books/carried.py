"""Value the holdings that earlier releases stored as bare rows."""

from contextlib import suppress

from sqlalchemy import Connection, select

from stadf.books.netting import value_book
from stadf.books.valuation import Valuer
from stadf.model.spans import DAY
from stadf.store.books.nights import last_readable, load_book, save_first_valuation, unvalued_books
from stadf.store.books.quotes import load_board
from stadf.store.tables import runs


def value_carried_books(connection: Connection) -> None:
    """Each night is valued under the settings that it last ran with."""
    for name, day in unvalued_books(connection):
        last_run = select(runs.c.config_id).order_by((runs.c.last_day == day).desc(), runs.c.id.desc())
        config_id, book = connection.scalar(last_run.limit(1)), load_book(connection, name, day, rows=True)
        assert book is not None
        if config_id and not book.problem:
            previous = last_readable(connection, name, day - DAY, rows=True)
            valuer = Valuer(load_board(connection, config_id, day), previous=previous)
            with suppress(OverflowError):
                book = value_book(name, book.rows, valuer)
        save_first_valuation(connection, book)
