"""Cut the rolling sample of a day, or say why there is none."""

import hashlib
import math
from bisect import bisect_left, bisect_right
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.settings import Method
from stadf.watch.breaks import Break, find_breaks
from stadf.watch.records import Cause, Prices

MOST_MISSING = 0.10
MOST_UNCHANGED = 0.50
# A peg keeps nine closes in ten inside a band this wide.
PEG_BAND = 1.03

_EPOCH = date(1970, 1, 1).toordinal()


def reach(window: int) -> int:
    """How many days back a sample may start. No older price affects a result."""
    return math.ceil(1.25 * window)


class Sample(NamedTuple):
    """The closes up to `day`, with their days as ordinals. `cause` and `why` are set if it is untestable."""

    day: date
    ordinals: NDArray[np.int64]
    closes: NDArray[np.float64]
    digest: str
    cause: Cause | None = None
    why: str = ""
    last_break: Break | None = None

    def date_at(self, position: int) -> date:
        return date.fromordinal(int(self.ordinals[position]))

    @property
    def missing_days(self) -> int:
        return int(self.ordinals[-1] - self.ordinals[0]) + 1 - len(self.ordinals)


class Sampler:
    """The samples of one asset and window."""

    def __init__(self, prices: Prices, window: int, method: Method, *, currency: bool = False) -> None:
        self._ordinals = prices.days.astype("datetime64[D]").astype(np.int64) + _EPOCH
        self._searchable: list[int] = self._ordinals.tolist()
        self._closes = prices.closes
        self._window = window
        self._reach = reach(window)
        self._needed = min(window, method.min_sample)
        self._currency = currency
        self._breaks = find_breaks(prices, method.max_gap)
        self._break_positions = [found.position for found in self._breaks]

    def cut(self, day: date) -> Sample:
        today = day.toordinal()
        end = bisect_right(self._searchable, today)
        start = max(bisect_left(self._searchable, today - self._reach), end - self._window - 1)
        if start == end:
            why = f"No prices are stored for this day or the {self._reach} before it."
            return self._sample(day, 0, 0, Cause.NO_PRICES, why)
        if (latest := self._searchable[end - 1]) < today:
            why = f"Prices are stale: the last close is from {date.fromordinal(latest)}."
            return self._sample(day, 0, 0, Cause.STALE, why)
        last_break = None
        if (count := bisect_left(self._break_positions, end)) and self._break_positions[count - 1] > start:
            last_break = self._breaks[count - 1]
            start = last_break.position
        return self._sample(day, start, end, *self._obstacle(start, end, last_break), last_break)

    def _obstacle(self, start: int, end: int, last_break: Break | None) -> tuple[Cause | None, str]:
        size = end - start - 1
        if self._currency:
            return Cause.PEGGED, "It is a pegged coin or a currency, so it is not tested for bubbles."
        if size < self._needed:
            have = f"{size} of the {self._needed} daily changes a test needs"
            if last_break:
                return Cause.SHORT, f"On {last_break.day} {last_break.detail}. The new series has {have}."
            return Cause.SHORT, f"Too little history: it has {have}."
        span = self._searchable[end - 1] - self._searchable[start]
        if span - size > MOST_MISSING * span:
            return Cause.GAPPY, f"Too many gaps: {span - size} of the last {span} days have no price."
        closes = self._closes[start:end]
        ordered = np.sort(closes)
        if ordered[0] == ordered[-1]:
            return Cause.FLAT, "The price is constant."
        if ordered[-1 - size // 20] < PEG_BAND * ordered[size // 20]:
            return Cause.PEGGED, f"It looks pegged: nine closes in ten lie in a band of {PEG_BAND - 1:.0%}."
        if (unchanged := int(np.count_nonzero(closes[1:] == closes[:-1]))) > MOST_UNCHANGED * size:
            return Cause.FLAT, f"The price hardly moves: it was unchanged on {unchanged} of {size} days."
        return None, ""

    def _sample(
        self, day: date, start: int, end: int, cause: Cause | None, why: str, last_break: Break | None = None
    ) -> Sample:
        ordinals, closes = self._ordinals[start:end], self._closes[start:end]
        facts = f"{why}|{last_break.day if last_break else ''}".encode()
        digest = hashlib.blake2b(ordinals.tobytes() + closes.tobytes() + facts, digest_size=8).hexdigest()
        return Sample(day, ordinals, closes, digest, cause, why, last_break)
