"""The level that a peg has kept, from its name or else from its prices."""

from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stadf.market.names import is_at_par, is_exchange_rate
from stadf.model.records import Prices
from stadf.rules.prices.bad_prints import each_as_known
from stadf.rules.prices.breaks import segment_starts
from stadf.stats.array_types import Floats, Ints

# How long a level is remembered. The run of closes that shows it must lie wholly inside.
LEVEL_LOOKBACK = 365
# Nine closes in ten stay this near the level, over this many closes. Nearly every peg stands at 1, so that
# level takes less proof: Bitcoin has kept within 1.5% of other levels for twenty days.
_PAR_RUN, _PAR_BAND = 20, 0.015
_OTHER_RUN, _OTHER_BAND = 60, 0.005


def kept_levels(prices: Prices, asset: str, max_gap: int) -> Floats:
    """For each close, the level that the closes before it kept, or NaN for an asset that is no peg.

    Par outranks any other level, and the oldest outranks a later one, so a slow failure does not move it.
    """
    count = len(prices.closes)
    if is_at_par(asset):
        return np.ones(count)
    found = np.full(count, np.nan)
    runs = [(_OTHER_RUN, _other_levels(prices.closes))]
    # The euro has passed through parity with the dollar without being pegged to it.
    runs += [] if is_exchange_rate(asset) else [(_PAR_RUN, _par_levels(prices.closes))]
    for length, levels in runs:
        if len(held := np.flatnonzero(~np.isnan(levels))):
            oldest = held.searchsorted(segment_starts(prices, max_gap, LEVEL_LOOKBACK))
            starts = np.append(held, count)[oldest]
            known = starts + length <= np.arange(count)
            found[known] = levels[starts[known]]
    return found


def pegged_days(prices: Prices, asset: str, max_gap: int) -> set[date]:
    """The days on which the asset was known to have kept a level."""
    levels = each_as_known(prices, lambda known: kept_levels(known, asset, max_gap))
    return set(prices.days[~np.isnan(levels)].tolist())


def _par_levels(closes: Floats) -> Floats:
    """By the position at which a run starts: 1 if the run kept to par, and otherwise NaN."""
    near = np.abs(closes - 1) <= _PAR_BAND
    if len(closes) < _PAR_RUN:
        return np.empty(0)
    return np.where(_running_counts(near, _PAR_RUN) >= 0.9 * _PAR_RUN, 1.0, np.nan)


def _other_levels(closes: Floats) -> Floats:
    """By the position at which a run starts: its median if the run kept to that, and otherwise NaN."""
    if len(closes) < _OTHER_RUN:
        return np.empty(0)
    steps = np.abs(closes[1:] / closes[:-1] - 1)
    # One close outside the band makes two long steps at most. That rules out a coin's runs without sorting.
    calm = _running_counts(steps > 2.1 * _OTHER_BAND, _OTHER_RUN - 1) <= 0.2 * _OTHER_RUN
    # A price that never moves is a dead market, or one stuck on its smallest tick.
    traded = _running_counts(steps > 0, _OTHER_RUN - 1) >= 0.1 * _OTHER_RUN
    levels = np.full(len(calm), np.nan)
    if len(able := np.flatnonzero(calm & traded)):
        runs = sliding_window_view(closes, _OTHER_RUN)[able]
        medians = np.median(runs, axis=1)
        kept = (np.abs(runs / medians[:, None] - 1) <= _OTHER_BAND).sum(axis=1) >= 0.9 * _OTHER_RUN
        levels[able[kept]] = medians[kept]
    return levels


def _running_counts(flags: NDArray[np.bool_], length: int) -> Ints:
    totals = np.append(0, flags.cumsum())
    return np.asarray(totals[length:] - totals[:-length])
