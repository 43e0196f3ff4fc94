"""What each chart of the report shows."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.night import Breadth, Evidence, Profile
from stadf.model.records import Prices, Status
from stadf.report.charts.axes import Calendar, Floats, Scale, Tick
from stadf.report.charts.shapes import Band, Curve, Drawing, LegendKey, Mark
from stadf.report.text.formats import counted, percent, price, pvalue, spoken_day
from stadf.settings import Method

_SHARES = (Tick(0, "0%"), Tick(0.5, "50%"), Tick(1, "100%"))
# A first night would otherwise have no time axis at all.
_FEWEST_NIGHTS = 7


class Shading(NamedTuple):
    """The stretch to shade on a price chart. An episode's `kind` gives it that kind's colour."""

    start: date
    end: date
    style: Literal["rise", "fall", "span"]
    name: str
    opened: date | None = None
    kind: str = ""

    @property
    def mark(self) -> str:
        return f"{self.kind} opened"

    @property
    def classes(self) -> str:
        return f"{self.style} {self.kind}".strip()

    @property
    def label(self) -> str:
        return f"{self.name}, {spoken_day(self.start)} to {spoken_day(self.end)}"


def price_chart(
    name: str, prices: Prices, first: date, last: date, episode: Shading | None, method: Method
) -> Drawing | None:
    """The closes from `first`, or from a little before an older episode, to `last`."""
    if episode:
        first = min(first, episode.start - timedelta(14))
    days = prices.days.astype("datetime64[D]")
    shown = (days >= np.datetime64(first)) & (days <= np.datetime64(last)) & np.isfinite(prices.closes)
    days, closes = days[shown], prices.closes[shown]
    if not len(days):
        return None
    calendar = Calendar.ending(days[0].item(), last)
    scale = Scale.around(closes, log=method.scale == "log")
    line = _broken(calendar, days, scale.place(closes), "main", method.max_gap)
    alt = f"Price of {name} from {price(closes[0])} on {spoken_day(days[0].item())} "
    alt += f"to {price(closes[-1])} on {spoken_day(days[-1].item())}."
    return Drawing(
        title="Price, log scale" if scale.log else "Price",
        alt=f"{alt} Shaded: {episode.label}." if episode else alt,
        x_ticks=calendar.ticks(),
        y_ticks=scale.ticks(),
        lines=(line,),
        bands=(Band(calendar.at(episode.start), calendar.at(episode.end), episode.classes),)
        if episode
        else (),
        marks=(Mark(calendar.at(episode.opened), episode.mark),) if episode and episode.opened else (),
        dot=(float(line.x[-1]), float(line.y[-1])),
        keys=(LegendKey(episode.classes, episode.label),) if episode else (),
    )


def profile_chart(profile: Profile) -> Drawing | None:
    days = profile.days.astype("datetime64[D]")
    if len(days) < 2:
        return None
    calendar = Calendar.ending(days[0].item(), days[-1].item())
    return variance_chart(calendar.place(days), profile.eta, calendar.ticks())


def variance_chart(x: Floats, eta: Floats, ticks: tuple[Tick, ...]) -> Drawing:
    fifth = max(1, round((len(eta) - 1) / 5))
    share = percent(float(np.max(eta[fifth:] - eta[:-fifth])))
    note = f"The most volatile fifth holds {share} of the variance."
    # The profile is a running sum, so every other point draws the same curve.
    keep = np.unique(np.append(np.arange(0, len(eta), 1 + len(eta) // 200), len(eta) - 1))
    corners = np.array([0.0, 1.0])
    return Drawing(
        title="Variance profile",
        alt=f"Variance profile against the diagonal. {note}",
        x_ticks=ticks,
        y_ticks=_SHARES,
        lines=(Curve(corners, corners, "guide"), Curve(x[keep], eta[keep], "main")),
        keys=(LegendKey("main", "variance so far"), LegendKey("guide", "if volatility were constant")),
        note=note,
    )


def evidence_chart(evidence: Sequence[Evidence], last: date, method: Method) -> Drawing | None:
    nights = sorted((night for night in evidence if night.day <= last), key=lambda night: night.day)
    tested = [night for night in nights if night.p_live is not None]
    if not tested:
        return None
    nights = nights[nights.index(tested[0]) :]
    calendar = Calendar.ending(nights[0].day, last, _FEWEST_NIGHTS)
    scale = Scale(1, 0.0007, log=True)
    days = np.array([night.day for night in nights], dtype="datetime64[D]")

    def line(values: list[float | None], style: str) -> Curve:
        return _broken(calendar, days, scale.place(np.clip(np.array(values, float), 0.001, 1)), style)

    live = line([night.p_live for night in nights], "main")
    runs = [list(run) for on, run in groupby(nights, lambda night: night.status is Status.ALERT) if on]
    bands = [Band(calendar.at(run[0].day - timedelta(1)), calendar.at(run[-1].day), "rise") for run in runs]
    opens, watch = method.alerts.open_level, method.level
    ticks: list[Tick] = []
    for p, name in ((opens, "alert "), (watch, "watch "), (1, ""), (0.001, "")):
        if all(abs(tick.at - scale.at(p)) > 0.09 for tick in ticks):
            ticks.append(Tick(scale.at(p), f"{name}{p:g}"))
    keys = [LegendKey("main", "live p"), LegendKey("second", "corrected p")]
    return Drawing(
        title="Evidence each night; higher is stronger",
        alt=f"The live and corrected p-values as known on each of {counted(len(tested), 'night')}. "
        f"The last live p-value is {pvalue(tested[-1].p_live)}; an alert needs {opens:g} or less.",
        x_ticks=calendar.ticks(),
        y_ticks=tuple(ticks),
        lines=(line([night.p_corrected for night in nights], "second"), live),
        bands=tuple(bands),
        thresholds=(scale.at(opens), scale.at(watch)),
        dot=(float(live.x[-1]), float(live.y[-1])) if np.isfinite(live.y[-1]) else None,
        keys=(*keys, LegendKey("rise", "in alert")) if bands else tuple(keys),
    )


def breadth_chart(breadth: Sequence[Breadth], last: date) -> Drawing | None:
    """None until two days can be compared."""
    known = sorted(day for day in breadth if day.tested and day.day <= last)
    if len(known) < 2:
        return None
    calendar = Calendar.ending(known[0].day, last)
    days = np.array([day.day for day in known], dtype="datetime64[D]")
    alert = np.minimum(1, [day.alert / day.tested for day in known])
    both = np.minimum(1, [(day.alert + day.watch) / day.tested for day in known])
    top = next(top for top in (0.2, 0.4, 0.6, 0.8, 1.0) if both.max() <= top)
    note = (
        f"{percent(both[-1])} on {spoken_day(known[-1].day)}. Since {spoken_day(known[0].day)} "
        f"it has ranged from {percent(both.min())} to {percent(both.max())}."
    )
    edge = _broken(calendar, days, both / top, "main")
    return Drawing(
        title="Share of tested assets in alert or on watch",
        alt=f"Share of tested assets in alert or on watch: {note}",
        x_ticks=calendar.ticks(),
        y_ticks=tuple(Tick(at, percent(at * top)) for at in (0, 0.5, 1)),
        lines=(
            edge._replace(style="watching", filled=True),
            _broken(calendar, days, alert / top, "alerting")._replace(filled=True),
            edge,
        ),
        dot=(float(edge.x[-1]), float(edge.y[-1])),
        keys=(LegendKey("alerting", "in alert"), LegendKey("watching", "on watch, above it")),
        note=note,
    )


def _broken(calendar: Calendar, days: NDArray[np.datetime64], y: Floats, style: str, gap: int = 0) -> Curve:
    """A line that stops wherever more than `gap` days are missing, so that no value is invented."""
    breaks = np.flatnonzero(np.diff(days).astype(int) > gap + 1) + 1
    return Curve(np.insert(calendar.place(days), breaks, np.nan), np.insert(y, breaks, np.nan), style)
