"""What a price did after a given close. No move is measured across a break, or to a bad print."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from stadf.model.records import Prices
from stadf.rules.prices.bad_prints import bad_prints, between, without
from stadf.rules.prices.breaks import UNTRADED_JUMP, Break, find_breaks
from stadf.stats.fall_odds import HORIZON

HORIZONS = (HORIZON, 90)


class Sequel(NamedTuple):
    """The furthest fall and rise from a close, over the `seen` days that followed it.

    `cut` says why those are fewer than the horizon: the rest is still to come, or the prices break or stop.
    """

    seen: int
    fall: float
    rise: float
    cut: Literal["early", "break", "stop"] | None


class SoundPrices:
    """A series without its bad prints, and where it breaks. `going` says that more closes are expected."""

    def __init__(self, prices: Prices, max_gap: int, *, going: bool) -> None:
        bad = bad_prints(prices)
        self.bad_prints: list[date] = prices.days[bad].tolist()
        self.prices = without(prices, bad)
        self.breaks = find_breaks(self.prices, max_gap)
        self._going = going

    def after(self, day: date, horizon: int) -> Sequel | None:
        """None if the day has no sound close to measure from."""
        days, closes = self.prices.days, self.prices.closes
        start = int(days.searchsorted(np.datetime64(day)))
        if start == len(days) or days[start].item() != day:
            return None
        end = next((found.position for found in self.breaks if found.position > start), len(days))
        stop = min(end, int(days.searchsorted(np.datetime64(day + timedelta(horizon)), "right")))
        moves = closes[start:stop] / closes[start] - 1
        seen = min(horizon, (days[end - 1].item() - day).days)
        sequel = Sequel(seen, float(moves.min()), float(moves.max()), None)
        if seen == horizon:
            return sequel
        return sequel._replace(cut="break" if end < len(days) else "early" if self._going else "stop")

    def in_one_unit(self) -> list[Prices]:
        """The series in parts that can each share an axis. A mere gap does not part it."""
        return self._parted([found for found in self.breaks if self._changes_unit(found)])

    def _changes_unit(self, found: Break) -> bool:
        before, after = self.prices.closes[found.position - 1 : found.position + 1]
        eve = self.prices.days[found.position - 1].item()
        replaced = any(eve < day <= found.day for day in self.prices.fresh_starts)
        return replaced or bool(max(before, after) > UNTRADED_JUMP * min(before, after))

    def _parted(self, breaks: Sequence[Break]) -> list[Prices]:
        days = self.prices.days
        edges = [0, *(found.position for found in breaks), len(days)] if len(days) else []
        return [between(self.prices, days[start], days[end - 1]) for start, end in pairwise(edges)]
