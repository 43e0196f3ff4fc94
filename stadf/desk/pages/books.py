"""A book on one day, and the list of a reader's books."""

from datetime import timedelta

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from stadf.desk.pages.frame import Frame
from stadf.desk.pages.tonight import night_view
from stadf.desk.parameters import AsOf, Name
from stadf.desk.visit import CurrentVisit
from stadf.model.audience import Audience
from stadf.model.messages import BookTotals
from stadf.model.spans import Span
from stadf.queries.book import read_books, stored_book_name
from stadf.queries.browse.books import read_book_totals
from stadf.report.pages.review import BookPeriod
from stadf.report.text.books import book_warnings
from stadf.report.text.risk.limits import limit_subject

router = APIRouter()

_CHARTED = timedelta(90)


@router.get("/books")
def books_page(visit: CurrentVisit, as_of: AsOf = None) -> Response:
    frame = Frame(visit, as_of)
    books = read_books(visit.connection, visit.audience, frame.day)
    if len(books) == 1:
        return RedirectResponse(frame.links.book(books[0].name), 303)
    return frame.render("books.html", books=books, warnings=book_warnings(books))


@router.get("/books/{name}")
def book_page(visit: CurrentVisit, name: Name, as_of: AsOf = None) -> Response:
    """As that book's own mail shows it."""
    name = stored_book_name(visit.connection, visit.settings, visit.audience, name)
    frame = Frame(visit, as_of)
    # The one book of a home with no [[books]] is mailed to the firm, unless that day had other books.
    view = None if visit.settings.books else night_view(visit, frame.day, visit.audience, frame.links)
    if view is None or [book.name for book in view.night.books] != [name]:
        view = night_view(visit, frame.day, Audience.of(name), frame.links)
    nights = read_book_totals(visit.connection, Audience.of(name), Span(frame.day - _CHARTED, frame.day))
    return frame.render(
        "book.html",
        name=name,
        view=view,
        book=next(iter(view.night.books), None),
        lines={line.name: line for line in view.table.lines},
        limit_subject=limit_subject,
        past=_past(name, nights),
    )


def _past(name: str, nights: list[BookTotals]) -> BookPeriod | None:
    """One night makes no chart."""
    return BookPeriod(name, Span(nights[0].day, nights[-1].day), nights) if nights[1:] else None
