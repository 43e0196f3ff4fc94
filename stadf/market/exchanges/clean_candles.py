"""Sort an exchange's rows into candles and flaws."""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from stadf.market.candles import Candle, Flaw

DAY_MS = 86_400_000
_EPOCH = date(1970, 1, 1).toordinal()


class RawCandle(NamedTuple):
    """A row as ccxt hands it over: only its opening time, in milliseconds, can be relied on."""

    time: int
    open: Any
    high: Any
    low: Any
    close: Any
    volume: Any

    @property
    def day(self) -> int:
        return self.time // DAY_MS


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def day_of(number: int) -> date:
    return date.fromordinal(number + _EPOCH)


def clean(rows: Iterable[RawCandle]) -> tuple[list[Candle], list[Flaw]]:
    """At most one candle a day, and one flaw a day of each kind. No move is too large to be a price."""
    rows = list(rows)
    if (candles := _flawless(rows)) is not None:
        return candles, []
    by_day: defaultdict[date, list[Candle]] = defaultdict(list)
    flaws: dict[tuple[date, str], str] = {}
    for row in rows:
        day = day_of(row.day)
        if problem := _problem(row):
            flaws.setdefault((day, problem[0]), f"{problem[1]}, so the candle was set aside.")
        else:
            prices = _price(row.open), _price(row.high), _price(row.low)
            by_day[day].append(Candle(day, float(row.close), *prices, _volume(row.volume)))
    candles = []
    for day in sorted(by_day):
        copies = by_day[day]
        if len(copies) == 1:
            candles.append(copies[0])
        elif len(closes := sorted({copy.close for copy in copies})) == 1:
            candles.append(copies[0])
            flaws[day, "duplicate"] = f"The close {closes[0]} came {len(copies)} times; one copy was kept."
        else:
            flaws[day, "duplicate"] = (
                f"The day came with closes from {closes[0]} to {closes[-1]}, so all were set aside."
            )
    return candles, [Flaw(day, kind, detail) for (day, kind), detail in sorted(flaws.items())]


def _flawless(rows: list[RawCandle]) -> list[Candle] | None:
    """The usual case, quickly: midnights in order, and nothing missing or impossible."""
    candles, before, inf = [], -1, math.inf
    try:
        for time, first, high, low, close, volume in rows:
            prices = 0 < close < inf and 0 < first < inf and 0 < high < inf and 0 < low < inf
            if not (prices and 0 <= volume < inf and time > before) or time % DAY_MS:
                return None
            day, before = date.fromordinal(time // DAY_MS + _EPOCH), time
            candles.append(Candle._make((day, close + 0.0, first + 0.0, high + 0.0, low + 0.0, volume + 0.0)))
    except TypeError:
        return None
    return candles


def _problem(row: RawCandle) -> tuple[str, str] | None:
    if row.time % DAY_MS:
        opened = datetime.fromtimestamp(row.time // 1000, UTC)
        return "off-midnight", f"The day opens at {opened:%H:%M:%S} UTC, not at midnight"
    if row.close is None:
        return "null", "The close is missing"
    if not _is_number(row.close):
        return "null", "The close is not a finite number"
    if row.close == 0:
        return "zero", "The close is 0"
    if row.close < 0:
        return "negative", f"The close is {row.close}"
    return None


def _is_number(value: Any) -> bool:
    return isinstance(value, float | int) and math.isfinite(value)


def _price(value: Any) -> float | None:
    return float(value) if _is_number(value) and value > 0 else None


def _volume(value: Any) -> float | None:
    return float(value) if _is_number(value) and value >= 0 else None
