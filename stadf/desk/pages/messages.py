"""The mail that was sent: the list, and one message as it went out."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse

from stadf.desk.pages.frame import ROWS_IN_A_PAGE, Frame
from stadf.desk.pages.parameters import FromDay, ToDay, period
from stadf.desk.parameters import Name
from stadf.desk.visit import CurrentVisit
from stadf.queries.book import stored_book_name
from stadf.queries.messages import read_message, read_messages
from stadf.report.text import messages as words

router = APIRouter()

# A user's template wrote it, so it may run nothing and load nothing.
_MAIL_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"


@router.get("/messages")
def messages_page(
    visit: CurrentVisit,
    kind: Literal["", "report", "failure"] = "",
    book: Name = "",
    first: FromDay = None,
    last: ToDay = None,
    after: Name = "",
) -> Response:
    page = read_messages(
        visit.connection,
        visit.audience,
        book=stored_book_name(visit.connection, visit.settings, visit.audience, book) if book else None,
        kind=kind or None,
        span=period(first, last),
        after=after or None,
        limit=ROWS_IN_A_PAGE,
    )
    return Frame(visit).render("messages.html", page=page, words=words)


@router.get("/messages/{message_id}")
def message_page(visit: CurrentVisit, message_id: Name) -> Response:
    message = read_message(visit.connection, message_id, visit.audience)
    return Frame(visit, message.line.day).render("message.html", message=message, words=words)


@router.get("/messages/{message_id}/html")
def message_html(visit: CurrentVisit, message_id: Name) -> Response:
    message = read_message(visit.connection, message_id, visit.audience)
    if message.html is None:
        raise HTTPException(404, "No HTML is stored for this message.")
    return HTMLResponse(message.html, headers={"Content-Security-Policy": _MAIL_POLICY})
