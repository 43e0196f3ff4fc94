"""What a price did after each close. No move is measured across a break, or to a bad print."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stadf.model.records import Prices
from stadf.rules.prices.bad_prints import bad_prints, between, without
from stadf.rules.prices.breaks import UNTRADED_JUMP, Break, find_breaks
from stadf.stats.array_types import Floats
from stadf.stats.fall_odds import FALL, HORIZON

HORIZONS = (HORIZON, 90)


class ForwardReturn(NamedTuple):
    """The furthest fall and rise from a close, over the `seen` days that followed it.

    `cut` says why those are fewer than the horizon: the rest is still to come, or the prices break or stop.
    """

    seen: int
    fall: float
    rise: float
    cut: Literal["early", "break", "stop"] | None


@dataclass(init=False, eq=False)
class CleanPrices:
    """A series without its bad prints, and where it breaks. `going` says that more closes are expected."""

    prices: Prices
    bad_prints: list[date]
    breaks: list[Break]

    def __init__(self, prices: Prices, max_gap: int, *, going: bool = False) -> None:
        bad = bad_prints(prices)
        self.bad_prints = prices.days[bad].tolist()
        self.prices = without(prices, bad)
        self.breaks = find_breaks(self.prices, max_gap)
        self._going, self._given_days = going, prices.days
        # For each close that was given, the days until the series breaks or ends; -1 for a bad print.
        self.days_left = np.full(len(prices.days), -1)
        for part in self._split(self.breaks):
            self.days_left[prices.days.searchsorted(part.days)] = (part.days[-1] - part.days).astype(np.int64)

    def paths(self, after: int, before: int = 0) -> Floats:
        """A row for each close that was given: the closes from `before` days earlier to `after` later.

        Missing days, days beyond a break and the whole row of a bad print are NaN.
        """
        rows = np.full((len(self._given_days), before + 1 + after), np.nan)
        for part in self._split(self.breaks):
            offsets = (part.days - part.days[0]).astype(np.int64)
            calendar = np.full(offsets[-1] + rows.shape[1], np.nan)
            calendar[before + offsets] = part.closes
            windows = sliding_window_view(calendar, rows.shape[1])
            rows[self._given_days.searchsorted(part.days)] = windows[offsets]
        return rows

    def after(self, day: date, horizon: int) -> ForwardReturn | None:
        """None if the day has no close to measure from, or only a bad print."""
        found = np.flatnonzero(self._given_days == np.datetime64(day))
        if not len(found) or (seen := min(horizon, int(self.days_left[found[0]]))) < 0:
            return None
        closes = between(self.prices, np.datetime64(day), np.datetime64(day + timedelta(seen))).closes
        moves = closes / closes[0] - 1
        result = ForwardReturn(seen, float(moves.min()), float(moves.max()), None)
        if seen == horizon:
            return result
        broken = any(later.day > day for later in self.breaks)
        return result._replace(cut="break" if broken else "early" if self._going else "stop")

    def in_one_unit(self) -> list[Prices]:
        """The series in parts that can each share an axis. A mere gap does not split it."""
        return self._split([found for found in self.breaks if self._changes_unit(found)])

    def _changes_unit(self, found: Break) -> bool:
        before, after = self.prices.closes[found.position - 1 : found.position + 1]
        previous = self.prices.days[found.position - 1].item()
        replaced = any(previous < day <= found.day for day in self.prices.fresh_starts)
        return replaced or bool(max(before, after) > UNTRADED_JUMP * min(before, after))

    def _split(self, breaks: list[Break]) -> list[Prices]:
        days = self.prices.days
        edges = [0, *(found.position for found in breaks), len(days)] if len(days) else []
        return [between(self.prices, days[start], days[end - 1]) for start, end in pairwise(edges)]


def moves_ahead(prices: Prices, max_gap: int, horizon: int = HORIZON) -> tuple[Floats, Floats]:
    """For each close, 1 or 0: whether a 30% fall follows within `horizon` days, and a mirror-image rise.

    Both are NaN where the series breaks or ends within those days, whatever it did until then.
    """
    clean = CleanPrices(prices, max_gap)
    paths, known = clean.paths(horizon), clean.days_left >= horizon
    fell = np.fmin.reduce(paths, axis=1) <= (1 - FALL) * paths[:, 0]
    rose = (1 - FALL) * np.fmax.reduce(paths, axis=1) >= paths[:, 0]
    return np.where(known, fell, np.nan), np.where(known, rose, np.nan)


def returns_ahead(prices: Prices, max_gap: int, horizon: int) -> tuple[Floats, Floats]:
    """For each close, the return `horizon` days on, and the worst fall from a running peak on the way."""
    paths = CleanPrices(prices, max_gap).paths(horizon)
    gain = paths[:, -1] / paths[:, 0] - 1
    drawdown = np.fmin.reduce(paths / np.fmax.accumulate(paths, axis=1), axis=1) - 1
    return gain, np.where(np.isnan(gain), np.nan, drawdown)
