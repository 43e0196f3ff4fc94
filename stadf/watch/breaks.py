"""Where a price series stops being one series: long gaps, redenominations and reused tickers."""

from datetime import date
from typing import NamedTuple

import numpy as np

from stadf.watch.records import Prices

# A jump this large while no trading is on record is a change of units or of coin.
UNTRADED_JUMP = 4.0
# With closes alone a fall may be a real crash, but real one-day rises stay below this.
CLOSE_ONLY_RISE = 8.0
# Some reverse splits take effect inside a candle, so its open still matches the close before.
INTRADAY_RISE = 50.0


class Break(NamedTuple):
    """`position` is that of the new segment's first price."""

    position: int
    day: date
    detail: str


def find_breaks(prices: Prices, max_gap: int) -> list[Break]:
    """Each break depends on two neighbouring candles only, so later prices never move it."""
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
    return [
        Break(int(i) + 1, prices.days[i + 1].item(), _describe(int(missing[i]), step[i], rescaled[i]))
        for i in np.flatnonzero(rescaled | (missing > max_gap))
    ]


def _describe(missing: int, step: float, rescaled: bool) -> str:
    gap = f"{missing} missing day{'s' * (missing != 1)}"
    if not rescaled:
        return f"prices resumed after {gap}"
    factor = max(step, 1 / max(step, 1e-300))
    size = f"{factor:,.0f}" if factor >= 10 else f"{factor:.1f}"
    jump = f"the price was {'multiplied' if step > 1 else 'divided'} by {size}"
    return f"{jump}{f' after {gap}' if missing else ''}, as in a redenomination or a reused ticker"
