"""Tonight: what awaits a decision, the market, and the reader's books."""

from datetime import date
from typing import NamedTuple

from fastapi import APIRouter, Response

from stadf.desk.pages.frame import Frame
from stadf.desk.pages.links import PageLinks
from stadf.desk.parameters import AsOf
from stadf.desk.visit import CurrentVisit, Visit
from stadf.model.audience import Audience
from stadf.model.decisions import DecisionStatus
from stadf.queries.night import read_night_outline
from stadf.report.nightly.books.decisions_view import waited
from stadf.report.nightly.coin_view import name_of
from stadf.report.nightly.view import View
from stadf.report.text.formats import one_line, spoken_day
from stadf.report.text.risk.limits import breach_name

router = APIRouter()


class DecisionRow(NamedTuple):
    """An open episode, and how long it has waited or who decided on it."""

    id: str
    kind: str
    name: str
    stake: str
    detail: str
    is_quiet: bool
    is_past: bool


@router.get("/")
def tonight_page(visit: CurrentVisit, as_of: AsOf = None) -> Response:
    frame = Frame(visit, as_of)
    if frame.place is None:
        return frame.render("no-nights.html")
    view = night_view(visit, frame.day, visit.audience, frame.links)
    rows = _decision_rows(view)
    return frame.render(
        "tonight.html",
        view=view,
        night=view.night,
        awaiting=[row for row in rows if not row.is_quiet],
        decided=[row for row in rows if row.is_quiet],
    )


def night_view(visit: Visit, day: date, audience: Audience, links: PageLinks) -> View:
    """A night in the words of that audience's mail."""
    return View(read_night_outline(visit.connection, visit.settings, day, audience), desk=links)


def _decision_rows(view: View) -> list[DecisionRow]:
    """The newest come first and, of one day's, a book's limits and then the largest positions.

    A crash or rally that has been undone comes after all the others.
    """
    held = {line.name: line.held.text for line in view.table.lines if line.held}
    places, day = {name: place for place, name in enumerate(held)}, view.night.day
    rows = {row.asset: row for row in view.rows}

    def is_past(status: DecisionStatus) -> bool:
        return status.asset in rows and rows[status.asset].is_past(status.episode.kind)

    def urgency(status: DecisionStatus) -> tuple[bool, int, int]:
        return is_past(status), (day - (status.since or day)).days, places.get(_name(status), -1)

    return [
        DecisionRow(
            id=status.episode.id,
            kind=status.episode.kind,
            name=_name(status),
            stake=held.get(_name(status), ""),
            detail=_who_decided(status) if status.is_quiet else waited(status, day),
            is_quiet=status.is_quiet,
            is_past=is_past(status),
        )
        for status in sorted(view.night.decision_statuses, key=urgency)
        if status.is_held or status.is_quiet
    ]


def _name(status: DecisionStatus) -> str:
    return name_of(status.asset) if status.asset else breach_name(status.episode, with_book=True)


def _who_decided(status: DecisionStatus) -> str:
    last = max(status.decisions, key=lambda decision: decision.at)
    return f"{one_line(last.by, 40)}, {spoken_day(last.at.date())}"
