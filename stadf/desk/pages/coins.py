"""A coin on one day, and the search for one."""

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from stadf.desk.pages.frame import Frame
from stadf.desk.pages.parameters import CHART_SPANS, ChartSpan, chart_span
from stadf.desk.parameters import AsOf, Name
from stadf.desk.visit import CurrentVisit
from stadf.model.episodes import LOSSES, RALLY
from stadf.queries.browse.coins import search_coins
from stadf.queries.browse.price_trail import read_price_trail
from stadf.queries.coin import CoinDay, read_coin
from stadf.report.charts.nightly import evidence_chart
from stadf.report.charts.price_trail import trail_chart
from stadf.report.nightly.asset_view import Row, short_names
from stadf.report.text import coin as words
from stadf.report.text.losses import which_peg

router = APIRouter()


@router.get("/coins")
def search_page(visit: CurrentVisit, q: Name = "", as_of: AsOf = None) -> Response:
    frame = Frame(visit, as_of)
    found = search_coins(visit.connection, visit.audience, q, frame.day)
    if found.exact:
        return RedirectResponse(frame.links.coin(found.exact), 303)
    return frame.render("coins.html", typed=q.strip(), coins=found.similar)


@router.get("/coins/{coin:path}")
def coin_page(
    visit: CurrentVisit, coin: Name, as_of: AsOf = None, span: ChartSpan = "1y", asset: Name = ""
) -> Response:
    """Of a coin that several sources list, it shows `asset`, or else the one that is most urgent."""
    frame = Frame(visit, as_of)
    found = read_coin(visit.connection, visit.settings, coin, frame.day, visit.audience)
    rows = _rows(found)
    row = next((row for row in rows if row.asset == asset), rows[0] if rows else None)
    chart = evidence = None
    if row:
        days = chart_span(span, found.day)
        trail = read_price_trail(
            visit.connection, visit.settings, row.asset, row.result.window, days, found.day
        )
        chart = trail_chart(row.name, trail, row.episode)
        evidence = evidence_chart(trail.evidence, found.day, found.method)
    episodes = [(name, episode) for name, own in found.episodes.items() for episode in own]
    return frame.render(
        "coin.html",
        coin=found,
        words=words,
        which_peg=which_peg,
        rows=rows,
        row=row,
        chart=chart,
        evidence=evidence,
        spans=CHART_SPANS,
        span=span,
        episodes=sorted(episodes, key=lambda one: (not one[1].closed, one[1].opened), reverse=True),
    )


def _rows(coin: CoinDay) -> list[Row]:
    names = short_names(entry.asset for entry in coin.assets)
    is_short = any(one.side == "short" for held in coin.positions.values() for one in held)
    hurting = [kind for kind in LOSSES if kind != RALLY or is_short]
    rows = [Row(entry, names[entry.asset], coin.method, hurting=hurting) for entry in coin.assets]
    return sorted(rows, key=lambda row: row.urgency)
