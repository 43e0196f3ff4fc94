"""The page of `stadf evaluate --html`."""

import math
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stadf.report.charts.axes import Calendar, Scale, Tick
from stadf.report.charts.shapes import Band, Curve, Drawing, LegendKey
from stadf.report.pages.scorecard_tables import CAVEAT, scope, tables
from stadf.report.templating import Templates
from stadf.report.text.formats import counted, percent, price, spoken_day
from stadf.scorecard.market_trial import MarketCard
from stadf.scorecard.metrics import Estimate, Tenth
from stadf.scorecard.totals import Scorecard


class Bars(NamedTuple):
    """Two shares for each signal, on one scale that ends at `top`."""

    title: str
    keys: tuple[str, str]
    rows: Sequence[tuple[str, Estimate, Estimate]]
    top: float = 1.0


def render_scorecard(card: Scorecard, home: Path | None) -> str:
    return Templates(home).render(
        "scorecard.html",
        headline=_headline(card),
        scope=scope(card),
        caveat=CAVEAT,
        tables=tables(card),
        booms_chart=_booms_chart(card),
        followed_chart=_followed_chart(card),
        odds_chart=_odds_chart(card.odds.tenths) if card.odds and card.odds.tenths else None,
        market_chart=_market_chart(card.market) if card.market else None,
        market_alerts=[f"{spoken_day(a)} to {spoken_day(b)}" for a, b in _stretches(card.market)],
    )


def _headline(card: Scorecard) -> str:
    if not card.booms or not card.booms.count:
        return "How far the signals can be trusted"
    caught = round((card.booms.signals[0].booms_flagged.value or 0) * card.booms.count)
    return f"An alert warned of {caught:,} of {counted(card.booms.count, 'boom')}"


def _booms_chart(card: Scorecard) -> Bars | None:
    if not card.booms or not card.booms.count:
        return None
    rows = [(row.signal, row.booms_flagged, row.days_flagged) for row in card.booms.signals]
    return Bars("Booms flagged, and what that costs", ("booms flagged", "all days flagged"), rows)


def _followed_chart(card: Scorecard) -> Bars | None:
    rows = [(row.signal, row.fell, row.rose) for row in card.followed if row.days]
    top = _top([share for _, *shares in rows for share in shares])
    return Bars("Within 30 days", ("fell 30%", "rose 43%"), rows, top) if rows else None


def _odds_chart(tenths: Sequence[Tenth]) -> Drawing:
    top = _top([Estimate(tenths[-1].said), *(row.seen for row in tenths)])
    said = np.array([row.said for row in tenths]) / top
    seen = np.array([(row.seen.value, row.seen.low, row.seen.high, None) for row in tenths], float) / top
    ticks = tuple(Tick(at, percent(at * top)) for at in (0, 0.25, 0.5, 0.75, 1))
    corners = np.array([0.0, 1.0])
    return Drawing(
        title="How often a fall followed, against the odds that were said",
        alt=f"Calibration of the odds. A fall followed {percent(tenths[0].seen.value)} of the tenth of days "
        f"with the lowest odds, and {percent(tenths[-1].seen.value)} of the tenth with the highest.",
        x_ticks=ticks,
        y_ticks=ticks,
        lines=(
            Curve(corners, corners, "guide"),
            Curve(said.repeat(3), seen[:, 1:].ravel(), "second"),
            Curve(said, seen[:, 0], "main"),
        ),
        keys=(
            LegendKey("main", "by tenth"),
            LegendKey("second", "95% interval"),
            LegendKey("guide", "if the odds were exact"),
        ),
    )


def _market_chart(market: MarketCard) -> Drawing:
    days, levels = np.array(list(market.levels), "datetime64[D]"), np.array(list(market.levels.values()))
    calendar, scale = Calendar.ending(days[0].item(), days[-1].item()), Scale.around(levels, log=True)
    gaps = np.flatnonzero(np.diff(days).astype(int) > 1) + 1
    x, y = (np.insert(values, gaps, np.nan) for values in (calendar.place(days), scale.place(levels)))
    return Drawing(
        title="The market index, log scale",
        alt=f"The index, from {price(levels[0])} to {price(levels[-1])}, "
        f"with {counted(len(market.alerts), 'alert')} shaded.",
        x_ticks=calendar.ticks(),
        y_ticks=scale.ticks(),
        lines=(Curve(x, y, "main"),),
        bands=tuple(Band(calendar.at(a), calendar.at(b), "rise") for a, b in _stretches(market)),
        keys=(LegendKey("rise", "in alert"),) if market.alerts else (),
    )


def _stretches(market: MarketCard | None) -> list[tuple[date, date]]:
    return (
        [(date.fromisoformat(a.first), date.fromisoformat(a.last)) for a in market.alerts] if market else []
    )


def _top(shares: Sequence[Estimate]) -> float:
    """The first multiple of 20% that holds them all."""
    return max(1, math.ceil(5 * max((share.high or share.value or 0 for share in shares), default=0))) / 5
