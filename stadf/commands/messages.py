"""`stadf messages`: list what was sent, or open one mail as it went out."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from stadf.model.audience import FIRM
from stadf.model.messages import SentMessage
from stadf.model.spans import Span
from stadf.queries.book import stored_book_name
from stadf.queries.messages import MessagePage, read_message, read_messages
from stadf.report.text.not_stored import explaining_not_stored
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database

_MOST_LISTED = 100


def recent_messages(settings: Settings, span: Span, book: str | None) -> MessagePage:
    with _reading(settings) as connection:
        name = None if book is None else stored_book_name(connection, settings, FIRM, book)
        return read_messages(connection, book=name, span=span, limit=_MOST_LISTED)


def open_message(settings: Settings, message_id: str) -> SentMessage:
    with _reading(settings) as connection:
        return read_message(connection, message_id.strip())


@contextmanager
def _reading(settings: Settings) -> Iterator[Connection]:
    migrate_database(settings)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        yield connection
