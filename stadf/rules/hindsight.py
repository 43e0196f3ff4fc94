"""What only later prices show: which closes were the peaks of booms, and what followed each day."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stadf.model.records import Prices
from stadf.rules.prices.bad_prints import bad_prints, without
from stadf.rules.prices.breaks import find_breaks
from stadf.stats.array_types import Floats, Ints
from stadf.stats.fall_odds import FALL, HORIZON

BOOM_DAYS = 90
BOOM_MULTIPLE = 3.0
BUST = 0.5
TURNOVER_DAYS = 90


def moves_ahead(prices: Prices, max_gap: int, horizon: int = HORIZON) -> tuple[Floats, Floats]:
    """For each close, 1 or 0: whether a 30% fall follows within `horizon` days, and a mirror-image rise.

    Both are NaN where the series breaks or ends within those days, whatever it did until then.
    """
    fell, rose = np.full((2, len(prices.days)), np.nan)
    for positions, offsets, calendar in _segments(prices, max_gap):
        whole = offsets + horizon < len(calendar)
        if whole.any():
            paths = sliding_window_view(calendar, horizon + 1)[offsets[whole]]
            fell[positions[whole]] = np.nanmin(paths, axis=1) <= (1 - FALL) * paths[:, 0]
            rose[positions[whole]] = (1 - FALL) * np.nanmax(paths, axis=1) >= paths[:, 0]
    return fell, rose


def boom_peaks(prices: Prices, max_gap: int) -> Ints:
    """The closes that are the highest for 90 days on both sides, after a tripling and before a halving."""
    peaks: list[int] = []
    for positions, offsets, calendar in _segments(prices, max_gap):
        padded = np.pad(calendar, BOOM_DAYS, constant_values=np.nan)
        around = sliding_window_view(padded, 2 * BOOM_DAYS + 1)[offsets]
        highest = np.nanargmax(around, axis=1) == BOOM_DAYS
        for position, path in zip(positions[highest], around[highest], strict=True):
            before, after = np.nanmin(path[: BOOM_DAYS + 1]), np.nanmin(path[BOOM_DAYS:])
            if path[BOOM_DAYS] >= BOOM_MULTIPLE * before and after <= BUST * path[BOOM_DAYS]:
                peaks.append(position)
    return np.array(peaks, np.int64)


def liquid_days(prices: Prices, least_turnover: float) -> NDArray[np.bool_]:
    """Whether the median of close times volume over the last 90 closes is at least `least_turnover`."""
    volumes = np.zeros(len(prices.days)) if prices.volumes is None else np.nan_to_num(prices.volumes)
    medians = pd.Series(prices.closes * volumes).rolling(TURNOVER_DAYS, min_periods=1).median()
    return np.asarray(medians.to_numpy() >= least_turnover)


def _segments(prices: Prices, max_gap: int) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Between breaks and without bad prints: the closes' positions, and their places on a daily calendar."""
    bad = bad_prints(prices)
    positions, sound = np.delete(np.arange(len(prices.days)), bad), without(prices, bad)
    edges = [0, *(found.position for found in find_breaks(sound, max_gap)), len(positions)]
    for start, end in pairwise(edges if len(positions) else ()):
        offsets = (sound.days[start:end] - sound.days[start]).astype(np.int64)
        calendar = np.full(offsets[-1] + 1, np.nan)
        calendar[offsets] = sound.closes[start:end]
        yield positions[start:end], offsets, calendar
