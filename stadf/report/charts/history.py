"""The drawings of the page of the past. They share one time axis, on which a day ends at its close."""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from stadf.model.episodes import CRASH, DEPEG, RALLY, SURGE
from stadf.model.records import Prices, Status
from stadf.model.spans import DAY, Span
from stadf.report.charts.axes import Calendar, Floats, Scale, Tick
from stadf.report.charts.shapes import Band, Curve, Drawing, Mark
from stadf.report.text.formats import counted, percent, price, spoken_day
from stadf.rules.prices.bad_prints import between
from stadf.rules.status import ORDER
from stadf.rules.timeline import UNWATCHED, Flags, Track, runs

# Each line is thinned for a narrow chart. These are wide, so a series is drawn as several.
_PIECES = 3
# Painted in this order, so that where days share a pixel the one that matters more is seen.
_LAYERS = (Status.CLEAR, Status.EXPLAINED, Status.FALLING, Status.WATCH, Status.UNTESTED, Status.ALERT)


def calendar_of(span: Span) -> Calendar:
    return Calendar(span.first - DAY, span.last)


def strip(track: Track) -> Markup:
    """A day is one unit wide. The hatching behind shows wherever no verdict is painted over it."""
    layers = [("unwatched", track.ranks == UNWATCHED), *((s.value, track.days_with(s)) for s in _LAYERS)]
    paths = [(style, _boxes(flags, 0, 10)) for style, flags in layers]
    # Rises have a lane under the statuses, and falls hang below that.
    paths += [(RALLY, _boxes(track.days_in(RALLY), 12, 1)), (SURGE, _boxes(track.surging, 11, 3))]
    paths += [(kind, _boxes(track.days_in(kind), 15, 2)) for kind in (CRASH, DEPEG)]
    days = [f"{counted(n, 'day')} {status}" for status in ORDER if (n := int(track.days_with(status).sum()))]
    return Markup(
        f'<svg class="strip" viewBox="0 0 {len(track.span)} 14" preserveAspectRatio="none" role="img" '
        f'aria-label="{", ".join(days)}">'
        + "".join(f'<path class="{style}" d="{boxes}"/>' for style, boxes in paths if boxes)
        + "</svg>"
    )


def _boxes(flags: Flags, top: int, height: int) -> str:
    return "".join(f"M{start} {top}h{length}v{height}h-{length}z" for start, length in runs(flags))


def price_charts(track: Track, subject: str) -> list[Drawing]:
    """One for each part of the series that is in one unit, so that a redenomination flattens nothing."""
    first, last = np.datetime64(track.span.first), np.datetime64(track.span.last)
    parts = [part for whole in track.sound.in_one_unit() if len((part := between(whole, first, last)).days)]
    return [_price_chart(track, part, subject, alone=len(parts) == 1) for part in parts]


def _price_chart(track: Track, part: Prices, subject: str, *, alone: bool) -> Drawing:
    calendar, scale = calendar_of(track.span), Scale.around(part.closes, log=True)
    days = Span(part.days[0].item(), part.days[-1].item())
    x, y = calendar.place(part.days), scale.place(part.closes)
    breaks = [found.day for found in track.sound.breaks if found.day in days]
    cuts = [int(part.days.searchsorted(np.datetime64(day))) for day in breaks if day > days.first]
    bands, areas = [], []
    for episode in track.episodes:
        start, end = max(episode.state.opened, days.first), min(episode.last, days.last)
        # An episode that a break ended has no part in what came after.
        end = min([end, *(day - DAY for day in breaks if day > episode.state.opened)])
        if start > end:
            continue
        if episode.kind == "alert":
            bands.append(Band(calendar.at(start - DAY), calendar.at(end), "alerted"))
        elif (inside := (part.days >= np.datetime64(start)) & (part.days <= np.datetime64(end))).any():
            areas.append(Curve(x[inside], y[inside], "surged", filled=True))
    lines = [
        line for xs, ys in zip(np.split(x, cuts), np.split(y, cuts), strict=True) for line in _fine(xs, ys)
    ]
    when = f"{spoken_day(days.first)} to {spoken_day(days.last)}"
    return Drawing(
        title=f"{subject}, log scale" if alone else f"{subject}, {when}, on a log scale of its own",
        alt=f"{subject}, {when}: from {price(part.closes[0])} to {price(part.closes[-1])}, with "
        f"{counted(len(bands), 'alert')} and {counted(len(areas), 'surge')} shaded.",
        x_ticks=calendar.ticks(),
        y_ticks=scale.ticks(),
        lines=(*areas, *lines),
        bands=tuple(bands),
        # Many labels would collide, and the notes below the chart name every break.
        marks=tuple(Mark(calendar.at(day), "break" if len(breaks) == 1 else "") for day in breaks),
        dot=(float(x[-1]), float(y[-1])),
    )


def _fine(x: Floats, y: Floats) -> list[Curve]:
    edges = np.unique(np.linspace(0, len(x), _PIECES + 1).astype(int))
    return [Curve(x[start : end + 1], y[start : end + 1], "main") for start, end in pairwise(edges)]


def surge_share_chart(shares: Mapping[date, float], span: Span) -> Drawing | None:
    """None if no coin was in a surge."""
    if not any(shares.values()):
        return None
    values = np.array([shares.get(day, np.nan) for day in span.days()])
    days: NDArray[np.datetime64] = np.datetime64(span.first) + np.arange(len(span))
    calendar, most = calendar_of(span), int(np.nanargmax(values))
    top = next(top for top in (0.1, 0.2, 0.4, 0.6, 0.8, 1.0) if values[most] <= top)
    note = f"The most was {percent(values[most])}, on {spoken_day(span.first + timedelta(most))}."
    line = Curve(calendar.place(days), values / top, "share")
    return Drawing(
        title="Share of coins in a surge",
        alt=f"Share of coins in a surge. {note}",
        x_ticks=calendar.ticks(),
        y_ticks=tuple(Tick(at, percent(at * top)) for at in (0, 0.5, 1)),
        lines=(line._replace(style="surged", filled=True), line),
        note=note,
    )
