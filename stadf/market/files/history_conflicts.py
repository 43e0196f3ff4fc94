"""Tell a file that revises or extends a stored history from one that holds another."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import date

from stadf.market.candles import Candle

# Providers' closes of one coin seldom differ by more.
_SAME = math.log(1.01)
_FEW = 5
_PLAUSIBLE_REVISION = math.log(1.25)
# Within a month. Over a longer gap the bound widens as a random walk does.
_PLAUSIBLE_MOVE = math.log(4)


def clash(stored: Mapping[date, float], candles: Sequence[Candle]) -> str | None:
    """Why the candles cannot be of the stored history, or None if they can."""
    if not stored or not candles:
        return None
    shared = [candle for candle in candles if candle.day in stored]
    revised = [candle for candle in shared if _distance(candle.close, stored[candle.day]) > _SAME]
    if not shared:
        return _leap(stored, candles)
    many = len(revised) > max(_FEW, len(shared) // 10)
    if not many and (len(revised) < len(shared) or _fit_in(stored, revised)):
        return None
    last = revised[-1]
    return (
        f"its close is over 1% from the stored one on {len(revised):,} of the {len(shared):,} days that both "
        f"have, such as {last.close:g} against {stored[last.day]:g} on {last.day}"
    )


def _distance(one: float, other: float) -> float:
    return abs(math.log(one) - math.log(other))


def _fit_in(stored: Mapping[date, float], revised: list[Candle]) -> bool:
    """A corrected close is near the old one or, if that was a bad print, near its neighbours."""
    kept = sorted(stored.keys() - {candle.day for candle in revised})
    return all(
        min(_distance(candle.close, stored[day]) for day in (candle.day, *_around(kept, candle.day)))
        <= _PLAUSIBLE_REVISION
        for candle in revised
    )


def _leap(stored: Mapping[date, float], candles: Sequence[Candle]) -> str | None:
    """With no day in common, the two are compared where they come closest in time."""
    days = sorted(stored)
    gap, candle, day = min((abs((c.day - day).days), c, day) for c in candles for day in _around(days, c.day))
    if _distance(candle.close, stored[day]) <= _PLAUSIBLE_MOVE * math.sqrt(max(1, gap / 30)):
        return None
    return f"its close of {candle.close:g} on {candle.day} is far from the stored {stored[day]:g} on {day}"


def _around(days: list[date], day: date) -> list[date]:
    at = bisect_left(days, day)
    return days[max(0, at - 1) : at + 1]
