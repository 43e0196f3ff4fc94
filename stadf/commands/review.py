"""`stadf review`: write the page of a period."""

from pathlib import Path

from stadf.atomic_write import write_whole
from stadf.model.audience import FIRM
from stadf.model.spans import Span
from stadf.queries.book import stored_book_name
from stadf.queries.review.period import read_review
from stadf.report.pages.review import render_review
from stadf.report.text.not_stored import explaining_not_stored
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database


def write_review(settings: Settings, period: Span, book: str | None) -> Path:
    """A book's review goes into that book's folder, which can be shared with its readers."""
    migrate_database(settings)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        name = None if book is None else stored_book_name(connection, settings, FIRM, book)
        review = read_review(connection, settings, period, name)
    folder = settings.home / "reports" / (f"books/{name}" if name else "") / "reviews"
    return write_whole(
        folder / f"{period.first}-to-{period.last}.html", render_review(review, settings.home).encode()
    )
