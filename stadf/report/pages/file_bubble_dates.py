"""What became of a rise in a price file, and its dates and pace, in figures and in words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stadf.report.text.formats import percent
from stadf.settings.model import AlertRule
from stadf.stats.dating.episodes import UNDONE, Episode
from stadf.stats.dating.explosive_root import ExplosiveRoot, explosive_root
from stadf.stats.dating.least_squares import BubbleDates, date_bubble
from stadf.stats.dating.several_bubbles import date_bubbles
from stadf.stats.errors import SampleError
from stadf.stats.methods.summary import TABLE_TESTS
from stadf.stats.validate.options import Calibration, Lags

LEVEL = 0.05
_BURST = AlertRule().burst_drop
_DOUBT = "The evidence does not survive the correction, so this may be no bubble at all."
_UNITS = {
    "daily": "days",
    "business": "trading days",
    "weekly": "weeks",
    "monthly": "months",
    "quarterly": "quarters",
    "yearly": "years",
}

#: Writes a label of the index.
Namer = Callable[[Any], str]


class Rise(NamedTuple):
    """`drop` is how far the last price lies below the peak."""

    start: Any
    peak: Any
    drop: float
    is_over: bool

    def since_peak(self, name: Namer) -> str:
        return f"peaked on {name(self.peak)}, and the last price is {percent(self.drop)} below that peak"


def rise_from(start: Any, prices: "pd.Series[float]", retraced: float | None = None) -> Rise:
    """A statistic can go on rejecting well into a crash, so the price itself says whether a rise is over.

    `retraced` is the share of the rise that is gone, by default in logs.
    """
    since = prices.loc[start:]
    drop = float(1 - since.iloc[-1] / since.max())
    if retraced is None:
        height = float(np.log(since.max() / since.iloc[0]))
        retraced = -float(np.log1p(-drop)) / height if height else 1.0
    return Rise(start, since.idxmax(), drop, drop >= _BURST or retraced >= UNDONE)


def settled(episodes: list[Episode], prices: "pd.Series[float]") -> list[Episode]:
    """A rise is not ongoing once it has burst, however small a part of it that undoes."""
    return [
        replace(one, ongoing=False)
        if one.direction == "up" and rise_from(one.start, prices, 0).is_over
        else one
        for one in episodes
    ]


@dataclass(frozen=True)
class Bubble:
    """A fitted bubble. `rise` runs to its peak; `note` says what is missing or in doubt."""

    dates: BubbleDates | None = None
    rise: Rise | None = None
    root: ExplosiveRoot | None = None
    unit: str = ""
    note: str = ""

    @property
    def doubling(self) -> str:
        time = self.root.doubling_time if self.root else None
        return f"{time:,.{0 if time >= 10 else 1}f} {self.unit}" if time else ""

    def sentences(self, name: Namer, subject: str = "The best-fitting bubble") -> list[str]:
        found = []
        if self.dates and (rise := self.rise):
            start, peak = name(rise.start), name(rise.peak)
            if self.dates.model == 1:
                course = rise.since_peak(name) if rise.drop else "is at its highest on the last day"
                found.append(f"{subject} began on {start}. It {course}.")
            else:
                after = {2: "A random walk follows", 3: "Its collapse lasts to the end of the sample"}
                ending = after.get(self.dates.model or 0) or f"Its collapse ended on {name(self.dates.end)}"
                found.append(f"{subject} ran from {start} to {peak}. {ending}.")
                if rise.drop >= _BURST:
                    found[-1] += f" The last price is {percent(rise.drop)} below that peak."
        if self.root:
            low, high = self.root.interval
            pace = f"the price doubled every {self.doubling}" if self.doubling else "it has no doubling time"
            pace += ", though the interval allows no growth at all" if self.doubling and low <= 1 else ""
            root = f"{self.root.root:.4f} (95% interval {low:.4f} to {high:.4f})"
            found.append(f"Up to the peak its root is {root}, so {pace}.")
        return [*found, self.note] if self.note else found

    def to_dict(self) -> dict[str, Any]:
        dates = self.dates.to_dict() if self.dates else None
        if dates and self.rise and dates["model"] == 1 and self.rise.is_over:
            dates |= {"peak": str(self.rise.peak.date()), "shape": "a bubble, then a fall too short to date"}
        root = self.root.to_dict() | {"unit": self.unit} if self.root else None
        return {"dates": dates, "root": root, "note": self.note or None}


def unit_of(frequency: str) -> str:
    return _UNITS.get(frequency, "rows")


def rise_survives(pvalues: Mapping[str, float], direction: str | None) -> bool:
    return pvalues["p_live"] <= LEVEL or (pvalues["p_corrected"] <= LEVEL and direction == "up")


def bubble_if_rejected(
    prices: "pd.Series[float]",
    tested: "pd.Series[float]",
    frequency: str,
    pvalues: Mapping[str, float],
    direction: str | None,
) -> Bubble | None:
    """`pvalues` and `direction` are as in `stadf.summary`. Dating fits a rise, so a fall gets none."""
    if rise_survives(pvalues, direction):
        return fit_bubble(prices, tested, frequency)
    if pvalues["p_corrected"] <= LEVEL or all(pvalues[f"p_{name}"] > LEVEL for name in TABLE_TESTS):
        return None
    bubble = fit_bubble(prices, tested, frequency)
    return replace(bubble, note=f"{bubble.note} {_DOUBT}".strip()) if bubble.dates else bubble


def fit_bubble(prices: "pd.Series[float]", tested: "pd.Series[float]", frequency: str) -> Bubble:
    try:
        dates = date_bubble(tested)
    except SampleError:
        return Bubble(note=f"With {len(tested)} prices, the sample is too short to date a bubble.")
    if not dates.model:
        return Bubble(note="No stretch rises, so there is no bubble to date.")
    return _with_root(dates, prices, frequency)


@dataclass(frozen=True)
class SeriesBubbles:
    """`every` is from `date_bubbles`, and `best` the one best fit of a series that some test rejects for.

    `survives` is whether a rise survives the correction.
    """

    best: Bubble | None = None
    every: tuple[Bubble, ...] = ()
    survives: bool = False

    @property
    def rises(self) -> list[Rise]:
        """Of the bubbles that a test which allows for volatility supports."""
        supported = self.every or ((self.best,) if self.best and self.survives else ())
        return [one.rise for one in supported if one.rise]

    def stories(self, name: Namer) -> list[list[str]]:
        """The sentences of each bubble."""
        if not self.every:
            return [self.best.sentences(name)] if self.best else []
        if (count := len(self.every)) == 1:
            return [self.every[0].sentences(name) + [_DOUBT] * (not self.survives)]
        stories = [one.sentences(name, f"Bubble {n} of {count}") for n, one in enumerate(self.every, 1)]
        doubt = "The bootstrap GSADF finds these, but neither Corrected TADF nor Live TADF confirms a rise."
        return stories if self.survives else [*stories, [doubt]]

    def to_dict(self) -> dict[str, Any]:
        return {
            "bubble": self.best.to_dict() if self.best else None,
            "bubbles": [one.to_dict() for one in self.every],
        }


def date_series(
    prices: "pd.Series[float]",
    tested: "pd.Series[float]",
    frequency: str,
    pvalues: Mapping[str, float],
    direction: str | None,
    *,
    flips: Calibration,
    min_window: int | None,
    lags: Lags,
) -> SeriesBubbles:
    search = partial(date_bubbles, tested, level=LEVEL, min_window=min_window, lags=lags)
    found, survives = search(), rise_survives(pvalues, direction)
    if survives and not found:
        # A very volatile stretch raises the bootstrap's critical value for the whole sample.
        found = search(test="gstadf", calibration=flips)
    return SeriesBubbles(
        best=bubble_if_rejected(prices, tested, frequency, pvalues, direction),
        every=tuple(_with_root(dates, prices, frequency) for dates in found),
        survives=survives,
    )


def _with_root(dates: BubbleDates, prices: "pd.Series[float]", frequency: str) -> Bubble:
    """The dates are on the tested scale. The root is that of the prices: logs would give a log's doubling."""
    rise = rise_from(dates.start, prices)
    if dates.model != 1:
        rise = Rise(dates.start, dates.peak, float(1 - prices.iloc[-1] / prices[dates.peak]), True)
    unit = unit_of(frequency)
    try:
        return Bubble(dates, rise, explosive_root(prices.loc[rise.start : rise.peak]), unit)
    except SampleError:
        return Bubble(
            dates, rise, None, unit, "The rise is too short or too regular to have a root estimated."
        )
