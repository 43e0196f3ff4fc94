"""The review of a period."""

from datetime import timedelta

from fastapi import APIRouter, HTTPException, Response

from stadf.desk.pages.frame import Frame
from stadf.desk.pages.parameters import FromDay, ToDay, period
from stadf.desk.parameters import Name
from stadf.desk.visit import CurrentVisit
from stadf.queries.book import stored_book_name
from stadf.queries.review.period import read_review
from stadf.report.pages.review import ReviewPage

router = APIRouter()

_USUAL_PERIOD = timedelta(6)
_MOST_DAYS = 366


@router.get("/review")
def review_page(visit: CurrentVisit, first: FromDay = None, last: ToDay = None, book: Name = "") -> Response:
    """By default of the last week, for the firm or else for the first of the reader's books."""
    frame = Frame(visit)
    last = last or max(first or frame.day, frame.day)
    span = period(first or last - _USUAL_PERIOD, last)
    if len(span) > _MOST_DAYS:
        remedy = "Give a later day, or write a longer review with `stadf review`."
        raise HTTPException(422, f"Bad from: the desk reviews at most {_MOST_DAYS} days at once. {remedy}")
    whose = None
    if book or not visit.audience.is_firm:
        typed = book or min(visit.audience.books or [""])
        whose = stored_book_name(visit.connection, visit.settings, visit.audience, typed)
    review = read_review(visit.connection, visit.settings, span, whose)
    return frame.render("review.html", page=ReviewPage(review, frame.made))
