"""Where a price series stops being one series: long gaps, redenominations and reused tickers."""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Prices, Reason
from stadf.stats.price_shapes import CLOSE_ONLY_RISE

# A jump this large while no trading is on record is a change of units or of coin.
UNTRADED_JUMP = 4.0
# Some reverse splits take effect inside a candle, so its open still matches the close before.
INTRADAY_RISE = 50.0


class Break(NamedTuple):
    """`position` is that of the new segment's first price. `detail` says what happened there."""

    position: int
    day: date
    detail: Reason


def find_breaks(prices: Prices, max_gap: int) -> list[Break]:
    """Each break depends on its own candle and the three before it, so later prices never move it."""
    if _is_too_steady_to_break(prices, max_gap):
        return []
    missing = np.diff(prices.days).astype(np.int64) - 1
    with np.errstate(over="ignore", under="ignore"):
        step = prices.closes[1:] / prices.closes[:-1]
        overnight = prices.opens[1:] / prices.closes[:-1]
    up, down = step > UNTRADED_JUMP, step < 1 / UNTRADED_JUMP
    rescaled = (
        ((missing > 0) & (up | down))
        | (up & (overnight > UNTRADED_JUMP))
        | (down & (overnight < 1 / UNTRADED_JUMP))
        | (step >= np.where(np.isnan(overnight), CLOSE_ONLY_RISE, INTRADAY_RISE))
    )
    details = {
        int(i) + 1: _reason(int(missing[i]), float(step[i]), rescaled[i])
        for i in np.flatnonzero(rescaled | (missing > max_gap))
    }
    for i in np.flatnonzero((up | down) & ~rescaled):
        if _is_untraded(prices, int(i) + 1):
            details[int(i) + 1] = Reason("jump-untraded", {"step": float(step[i])})
    for day in prices.fresh_starts:
        if 0 < (position := int(prices.days.searchsorted(np.datetime64(day)))) < len(prices.days):
            details[position] = Reason("replaced")
    return [Break(position, prices.days[position].item(), details[position]) for position in sorted(details)]


def segment_starts(prices: Prices, max_gap: int, days: int) -> NDArray[np.int64]:
    """For each close, the position of the first one since the last break that is at most `days` older."""
    starts = np.zeros(len(prices.days), np.int64)
    for found in find_breaks(prices, max_gap):
        starts[found.position :] = found.position
    return np.maximum(starts, prices.days.searchsorted(prices.days - days))


def _is_too_steady_to_break(prices: Prices, max_gap: int) -> bool:
    """Nearly every month of prices is, and one page of the desk asks about hundreds."""
    if prices.fresh_starts or not len(prices.days):
        return False
    missing = (prices.days[-1].item() - prices.days[0].item()).days + 1 - len(prices.days)
    return missing <= max_gap and float(prices.closes.max()) <= UNTRADED_JUMP * float(prices.closes.min())


def _is_untraded(prices: Prices, i: int) -> bool:
    """Whether the move into candle `i` came during or after a halt that the source filled with candles."""
    before, own = (np.nan, np.nan) if prices.volumes is None else prices.volumes[i - 1 : i + 1]
    if before > 0:
        return bool(own == 0)
    # Some sources give every volume as 0 or not at all, so filler must also stand still.
    if before == 0:
        return bool(prices.opens[i - 1] == prices.closes[i - 1]) or _stood_still(prices, i, 2)
    return _stood_still(prices, i, 3)


def _stood_still(prices: Prices, i: int, days: int) -> bool:
    if i < days or (prices.days[i] - prices.days[i - days]).item().days != days:
        return False
    return bool((prices.closes[i - days : i] == prices.closes[i - 1]).all())


def _reason(missing: int, step: float, rescaled: bool) -> Reason:
    if not rescaled:
        return Reason("gap", {"missing": missing})
    return Reason("jump-after-gap" if missing else "jump", {"missing": missing, "step": step})
