"""A book's main figures, night by night."""

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.messages import BookTotals
from stadf.model.spans import Span
from stadf.store.books.periods import totals_in


def read_book_totals(connection: Connection, audience: Audience, span: Span) -> list[BookTotals]:
    """The latest revision of each night of the audience's books, oldest first."""
    return sorted(totals_in(connection, audience, span), key=lambda totals: totals.day)
