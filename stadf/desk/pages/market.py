"""The market: its index, its breadth, and every asset's verdict."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from stadf.desk.pages.frame import ROWS_IN_A_PAGE, Frame
from stadf.desk.pages.parameters import CHART_SPANS, ChartSpan, chart_span
from stadf.desk.parameters import AsOf
from stadf.desk.visit import CurrentVisit
from stadf.queries.browse.price_trail import read_price_trail
from stadf.queries.night import read_night_outline
from stadf.report.charts.price_trail import trail_chart
from stadf.report.nightly.view import View

router = APIRouter()

Tally = Literal["", "alert", "surge", "watch", "crash", "rally", "depeg", "untested"]


@router.get("/market")
def market_page(
    visit: CurrentVisit,
    as_of: AsOf = None,
    span: ChartSpan = "1y",
    show: Tally = "",
    skip: Annotated[int, Query(ge=0, le=1_000_000)] = 0,
) -> Response:
    frame = Frame(visit, as_of)
    night = read_night_outline(
        visit.connection, visit.settings, frame.day, visit.audience, held_returns=False
    )
    view, chart = View(night), None
    if index := view.market.row:
        days = chart_span(span, frame.day)
        trail = read_price_trail(
            visit.connection, visit.settings, index.asset, index.result.window, days, frame.day
        )
        chart = trail_chart("the index", trail, index.episode)
    rows, end = [row for row in view.rows if not show or show in row.tags], skip + ROWS_IN_A_PAGE
    return frame.render(
        "market.html",
        view=view,
        night=night,
        chart=chart,
        spans=CHART_SPANS,
        span=span,
        show=show,
        rows=rows[skip:end],
        skip=skip,
        next_skip=end if rows[end:] else None,
    )
