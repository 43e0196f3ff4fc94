"""Cut the rolling sample of a day, or say why there is none."""

import math
from bisect import bisect_left, bisect_right
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Cause, Prices, Reason
from stadf.rules.measure.sample_hash import sample_hash
from stadf.rules.prices.bad_prints import bad_prints, without
from stadf.rules.prices.breaks import Break, find_breaks
from stadf.rules.prices.pegs import PEG_BAND, looks_pegged
from stadf.settings import Method

MOST_MISSING = 0.10
MOST_UNCHANGED = 0.50

_EPOCH = date(1970, 1, 1).toordinal()


def sample_lookback(window: int) -> int:
    """How many days back a sample may start. No older price affects a result."""
    return math.ceil(1.25 * window)


class DaySample(NamedTuple):
    """The closes up to `day`, with their days as ordinals. `cause` and `why` are set if it is untestable."""

    day: date
    ordinals: NDArray[np.int64]
    closes: NDArray[np.float64]
    digest: str
    cause: Cause | None = None
    why: Reason | None = None
    last_break: Break | None = None

    def date_at(self, position: int) -> date:
        return date.fromordinal(int(self.ordinals[position]))

    @property
    def missing_days(self) -> int:
        return int(self.ordinals[-1] - self.ordinals[0]) + 1 - len(self.ordinals)


class Sampler:
    """The samples of one asset and window. From the next close on, a bad print counts as a missing day."""

    def __init__(
        self,
        prices: Prices,
        window: int,
        method: Method,
        *,
        currency: bool = False,
    ) -> None:
        self._prices, self._window, self._method = prices, window, method
        self._currency = currency
        self._priced: list[int] = _ordinals(prices).tolist()
        positions = bad_prints(prices)
        self.bad_prints = {date.fromordinal(self._priced[position]): position for position in positions}
        sound = without(prices, positions) if len(positions) else prices
        self._ordinals, self._closes = _ordinals(sound), sound.closes
        self._searchable: list[int] = self._ordinals.tolist()
        self._lookback = sample_lookback(window)
        self._needed = min(window, method.min_sample)
        self._breaks = find_breaks(sound, method.max_gap)
        self._break_positions = [found.position for found in self._breaks]
        self._blanks: dict[int | None, DaySample] = {}

    def blank(self, day: date) -> DaySample | None:
        """The sample of a day with no close. Days with the same reason share one, dated by the first."""
        today = day.toordinal()
        end = bisect_right(self._priced, today)
        latest = self._priced[end - 1] if end and self._priced[end - 1] >= today - self._lookback else None
        if latest == today:
            return None
        if latest not in self._blanks:
            if latest is None:
                cause, why = Cause.NO_PRICES, Reason("no-prices", {"reach": self._lookback})
            else:
                cause, why = Cause.STALE, Reason("stale", {"last": str(date.fromordinal(latest))})
            self._blanks[latest] = self._sample(day, 0, 0, cause, why)
        return self._blanks[latest]

    def cut(self, day: date) -> DaySample:
        if blank := self.blank(day):
            return blank._replace(day=day)
        if day in self.bad_prints:
            known = without(self._prices, np.arange(self.bad_prints[day] + 1, len(self._priced)))
            return Sampler(known, self._window, self._method, currency=self._currency).cut(day)
        today = day.toordinal()
        end = bisect_right(self._searchable, today)
        start = max(bisect_left(self._searchable, today - self._lookback), end - self._window - 1)
        last_break = None
        if (count := bisect_left(self._break_positions, end)) and self._break_positions[count - 1] > start:
            last_break = self._breaks[count - 1]
            start = last_break.position
        return self._sample(day, start, end, *self._obstacle(start, end, last_break), last_break)

    def _obstacle(self, start: int, end: int, last_break: Break | None) -> tuple[Cause | None, Reason | None]:
        size = end - start - 1
        if self._currency:
            return Cause.PEGGED, Reason("currency")
        if size < self._needed:
            have = {"size": size, "needed": self._needed}
            if last_break:
                code, facts = last_break.detail
                broken = {"day": str(last_break.day), "break": code, **(facts or {})}
                return Cause.SHORT, Reason("short-since-break", {**have, **broken})
            return Cause.SHORT, Reason("short", have)
        span = self._searchable[end - 1] - self._searchable[start]
        if span - size > MOST_MISSING * span:
            return Cause.GAPPY, Reason("gappy", {"missing": span - size, "days": span})
        closes = self._closes[start:end]
        if (unchanged := int(np.count_nonzero(closes[1:] == closes[:-1]))) == size:
            return Cause.FLAT, Reason("constant")
        if looks_pegged(closes):
            return Cause.PEGGED, Reason("pegged", {"band": round(PEG_BAND - 1, 6)})
        if unchanged > MOST_UNCHANGED * size:
            return Cause.FLAT, Reason("still", {"unchanged": unchanged, "size": size})
        return None, None

    def _sample(
        self,
        day: date,
        start: int,
        end: int,
        cause: Cause | None,
        why: Reason | None,
        last_break: Break | None = None,
    ) -> DaySample:
        ordinals, closes = self._ordinals[start:end], self._closes[start:end]
        digest = sample_hash(ordinals, closes, why, last_break.day if last_break else None)
        return DaySample(day, ordinals, closes, digest, cause, why, last_break)


def _ordinals(prices: Prices) -> NDArray[np.int64]:
    return prices.days.astype("datetime64[D]").astype(np.int64) + _EPOCH
