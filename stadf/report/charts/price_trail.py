"""One asset's price over a chosen span, with a lane for each kind of episode and a reading for each day."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from stadf.model.episodes import EpisodeState
from stadf.model.night import Evidence
from stadf.model.spans import DAY, Span
from stadf.queries.browse.price_trail import PriceTrail
from stadf.report.charts.axes import Calendar
from stadf.report.charts.nightly import Shading, price_chart
from stadf.report.charts.shapes import Band, Curve, Drawing, LegendKey
from stadf.report.text.formats import p_equals, price, spoken_day


class DayReading(NamedTuple):
    """What the chart says of one day, in words."""

    day: date
    close: str
    verdict: str


@dataclass(frozen=True, kw_only=True)
class TrailChart:
    """`readings` has every day of the time axis. `lanes` has, by kind, the days on which one was open."""

    drawing: Drawing
    lanes: dict[str, list[Band]]
    readings: list[DayReading]


def trail_chart(name: str, trail: PriceTrail, shading: Shading | None = None) -> TrailChart | None:
    """None if the span has no close."""
    span = trail.span
    drawing = price_chart(name, trail.prices, span.first, span.last, None, trail.method)
    if drawing is None:
        return None
    calendar = Calendar.ending(trail.prices.days[0].item(), span.last)
    drawing = replace(
        drawing,
        lines=(_cut(drawing.lines[0], [calendar.at(day) for day in trail.breaks]),),
        note=" ".join([*map(_break_note, trail.breaks), _unjudged_note(trail, calendar)]).strip(),
    )
    if shading and shading.end > calendar.first:
        band = Band(calendar.at(shading.start), calendar.at(shading.end), shading.classes)
        drawing = replace(drawing, bands=(band,), keys=(LegendKey(shading.classes, shading.label),))
    lanes: dict[str, list[Band]] = {}
    for one in sorted(trail.episodes, key=lambda one: one.kind):
        # The close of a day ends it, so its stretch of the axis begins at the close before.
        band = Band(calendar.at(one.opened - DAY), calendar.at(one.closed or span.last), one.kind)
        lanes.setdefault(one.kind, []).append(band)
    return TrailChart(drawing=drawing, lanes=lanes, readings=_readings(trail, calendar))


def _cut(line: Curve, places: list[float]) -> Curve:
    """A step across a break is no move in the price, so the line stops there."""
    known = np.flatnonzero(np.isfinite(line.x))
    cuts = known[np.searchsorted(line.x[known], places).clip(max=len(known) - 1)]
    return line._replace(x=np.insert(line.x, cuts, np.nan), y=np.insert(line.y, cuts, np.nan))


def _break_note(day: date) -> str:
    return f"The prices broke on {spoken_day(day)}, and cannot be compared across that day."


def _unjudged_note(trail: PriceTrail, calendar: Calendar) -> str:
    """An empty lane must not pass for a calm time."""
    if not trail.evidence:
        return "None of these days was judged."
    first = trail.evidence[0].day
    return f"The days before {spoken_day(first)} were not judged." if first > calendar.first else ""


def _readings(trail: PriceTrail, calendar: Calendar) -> list[DayReading]:
    closes = dict(zip(trail.prices.days.tolist(), trail.prices.closes.tolist(), strict=True))
    nights = {night.day: night for night in trail.evidence}
    still_open: dict[date, list[EpisodeState]] = {}
    for one in trail.episodes:
        last = one.closed - DAY if one.closed else calendar.last
        for day in Span(max(one.opened, calendar.first), last).days():
            still_open.setdefault(day, []).append(one)
    return [
        DayReading(
            day,
            price(closes[day]) if day in closes else "no close",
            _verdict(nights.get(day), still_open.get(day, [])),
        )
        for day in Span(calendar.first, calendar.last).days()
    ]


def _verdict(night: Evidence | None, episodes: list[EpisodeState]) -> str:
    """It is empty for a day that was not judged."""
    if night is None:
        return ""
    kinds = [one.kind.capitalize() for one in episodes if one.kind != night.status]
    live = "" if night.p_live is None else f", live {p_equals(night.p_live)}"
    return " · ".join([*kinds, f"{night.status.capitalize()}{live}"])
