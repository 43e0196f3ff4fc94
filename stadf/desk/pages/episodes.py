"""The list of episodes, one episode, and the form for a decision on it."""

from datetime import date, timedelta
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import RedirectResponse

from stadf.commands.ack import DecisionError
from stadf.desk.pages.frame import ROWS_IN_A_PAGE, Frame
from stadf.desk.pages.parameters import FromDay, ToDay, period
from stadf.desk.parameters import Day, Name
from stadf.desk.visit import CurrentVisit, Visit
from stadf.model.decisions import LONGEST_DECISION
from stadf.model.spans import Span
from stadf.queries.book import stored_book_name
from stadf.queries.browse.episode_stakes import read_episode_stakes
from stadf.queries.browse.price_trail import PriceTrail, read_price_trail
from stadf.queries.episode import EpisodeLife, read_episode, read_episodes
from stadf.report.charts.price_trail import trail_chart
from stadf.report.pages.episode import EpisodeStory, line_name, line_state

router = APIRouter()

Kind = Literal["", "alert", "surge", "crash", "rally", "depeg", "limit"]
# How much of the price's course a chart shows before an episode's move began, and after it ended.
_AROUND = timedelta(45)


class DecisionForm(NamedTuple):
    """What the reader typed, which is shown again if it is refused."""

    decision: str = ""
    book: str = ""
    until: date | None = None
    error: DecisionError | None = None


@router.get("/episodes")
def episodes_page(
    visit: CurrentVisit,
    kind: Kind = "",
    is_open: Annotated[Literal["", "true", "false"], Query(alias="open")] = "",
    book: Name = "",
    coin: Name = "",
    first: FromDay = None,
    last: ToDay = None,
    after: Name = "",
) -> Response:
    page = read_episodes(
        visit.connection,
        visit.settings,
        visit.audience,
        kind=kind or None,
        is_open=is_open == "true" if is_open else None,
        book=stored_book_name(visit.connection, visit.settings, visit.audience, book) if book else None,
        coin=coin.strip() or None,
        span=period(first, last) if first or last else None,
        after=after or None,
        limit=ROWS_IN_A_PAGE,
    )
    return Frame(visit).render("episodes.html", page=page, name_of=line_name, state_of=line_state)


@router.get("/episodes/{episode_id}")
def episode_page(visit: CurrentVisit, episode_id: Name, saved: int | None = None) -> Response:
    """`saved` is the id of the decision that the reader has just made."""
    return _render(visit, episode_id, DecisionForm(), saved)


@router.post("/episodes/{episode_id}")
def record_decision(
    visit: CurrentVisit,
    episode_id: Name,
    decision: Annotated[str, Form()] = "",
    book: Annotated[Name, Form()] = "",
    until: Annotated[Day, Form()] = None,
) -> Response:
    try:
        made = visit.decide(episode_id, decision, book or None, until)
    except DecisionError as error:
        return _render(visit, episode_id, DecisionForm(decision, book, until, error))
    address = Frame(visit).links.to(f"/episodes/{made.episode}", saved=made.id)
    return RedirectResponse(address, 303)


def _render(visit: Visit, episode_id: str, form: DecisionForm, saved: int | None = None) -> Response:
    frame, life = Frame(visit), read_episode(visit.connection, visit.settings, episode_id, visit.audience)
    trail = _trail(visit, life, frame.day)
    stakes = read_episode_stakes(visit.connection, visit.settings, life, frame.day, visit.audience)
    story = EpisodeStory(life=life, trail=trail, stakes=stakes, today=frame.day)
    return frame.render(
        "episode.html",
        422 if form.error else 200,
        story=story,
        life=life,
        chart=trail and trail_chart(story.name, trail, story.shading),
        form=form,
        longest=LONGEST_DECISION,
        saved=next((one for one in life.decisions if one.id == saved), None),
    )


def _trail(visit: Visit, life: EpisodeLife, today: date) -> PriceTrail | None:
    if life.asset is None:
        return None
    line = life.line
    last = min(today, (line.closed or today) + _AROUND)
    span = Span(min(line.start_day or line.opened, last) - _AROUND, last)
    window = line.window or visit.settings.analysis.windows[0]
    return read_price_trail(visit.connection, visit.settings, life.asset, window, span, today)
