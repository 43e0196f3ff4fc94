"""The stretch of a series that no break divides, and its latest returns."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from stadf.model.records import Prices, Returns
from stadf.rules.prices.bad_prints import between
from stadf.rules.prices.breaks import find_breaks

MONTH = timedelta(30)


def unbroken_around(prices: Prices, day: date, max_gap: int) -> Prices:
    """The closes from the last break up to `day`, until the first break after it."""
    if not (breaks := [found.day for found in find_breaks(prices, max_gap)]):
        return prices
    first = max((found for found in breaks if found <= day), default=date.min)
    last = min((found - timedelta(1) for found in breaks if found > day), default=date.max)
    return between(prices, np.datetime64(first), np.datetime64(last))


def last_month(prices: Prices, day: date, max_gap: int) -> dict[date, float]:
    """The closes of `day` and the 30 days before it, back to any break. `prices` hold no bad print."""
    part = between(unbroken_around(prices, day, max_gap), np.datetime64(day - MONTH), np.datetime64(day))
    return dict(zip(part.days.tolist(), part.closes.tolist(), strict=True))


def recent_returns(closes: Mapping[date, float], day: date) -> Returns:
    """The price's change over the day and the 30 days that end on `day`."""

    def since(earlier: date) -> float | None:
        return closes[day] / closes[earlier] - 1 if day in closes and earlier in closes else None

    return Returns(since(day - timedelta(1)), since(day - MONTH))
