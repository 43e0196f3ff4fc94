"""Closes that the next one shows to be wrong, and what was known before it did."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stadf.model.records import Prices

# Real pumps have more than doubled a coin for one close, so it takes more to doubt one.
SPIKE = 3.0
# Less is enough when the next candle opens far from that close: then nobody traded the way back.
DISOWNED_SPIKE = 1.4
# A neighbouring close more days away than this says nothing about a close.
FARTHEST_NEIGHBOUR = 8
# How many days before a close can decide whether it is set aside.
PRINT_LOOKBACK = 2 * FARTHEST_NEIGHBOUR
_USUAL_CLOSES = 5


def bad_prints(prices: Prices) -> NDArray[np.int64]:
    """The positions of closes that lie far from both neighbours, while those two agree.

    Nothing after the next candle is read, so later prices never change the answer.
    """
    logs = np.log(prices.closes)
    steps = np.diff(logs)
    away, back = steps[:-1], steps[1:]
    size = np.minimum(np.abs(away), np.abs(back))
    undone = (size >= np.log(DISOWNED_SPIKE)) & (np.abs(away + back) <= size / 2)
    suspects = [int(i) + 1 for i in np.flatnonzero(undone) if _is_suspect(prices, int(i) + 1, size[i])]
    # A good close between two bad ones is as far from both, so the days before must tell which is which.
    bad = [i for i in suspects if i - 1 not in suspects or _is_unusual(prices, logs, i)]
    return np.array(bad, np.int64)


def without(prices: Prices, positions: ArrayLike) -> Prices:
    """The same prices with those days missing."""
    positions = np.asarray(positions, np.int64)
    return _taken(prices, np.delete(np.arange(len(prices.days)), positions)) if len(positions) else prices


def each_as_known(prices: Prices, figures: Callable[[Prices], NDArray[Any]]) -> NDArray[Any]:
    """A row of `figures` for each close, as of its own day: a bad print counts then, and never again.

    `figures` gives a row for each close that it is handed, from that close and earlier ones.
    """
    bad = bad_prints(prices)
    rows = figures(without(prices, bad))
    if not len(bad):
        return rows
    own = [figures(without(_taken(prices, slice(i + 1)), bad[:n]))[-1] for n, i in enumerate(bad)]
    return np.insert(rows, bad - np.arange(len(bad)), own, axis=0)


def between(prices: Prices, first: np.datetime64, last: np.datetime64) -> Prices:
    """The candles from `first` to `last`."""
    return _taken(prices, slice(prices.days.searchsorted(first), prices.days.searchsorted(last, "right")))


def _taken(prices: Prices, kept: slice | NDArray[np.int64]) -> Prices:
    volumes = None if prices.volumes is None else prices.volumes[kept]
    return replace(
        prices, days=prices.days[kept], closes=prices.closes[kept], opens=prices.opens[kept], volumes=volumes
    )


def _is_suspect(prices: Prices, i: int, size: float) -> bool:
    before, day, after = prices.days[i - 1 : i + 2].tolist()
    if max(day - before, after - day).days > FARTHEST_NEIGHBOUR:
        return False
    if any(before < start <= after for start in prices.fresh_starts):
        return False
    if size >= np.log(SPIKE):
        return True
    if (after - day).days > 1 or not prices.opens[i + 1] > 0:
        return False
    close, next_open, next_close = np.log([prices.closes[i], prices.opens[i + 1], prices.closes[i + 1]])
    return bool((next_open - close) * np.sign(next_close - close) >= np.log(DISOWNED_SPIKE))


def _is_unusual(prices: Prices, logs: NDArray[np.float64], i: int) -> bool:
    start = max(i - _USUAL_CLOSES, int(prices.days.searchsorted(prices.days[i] - PRINT_LOOKBACK)))
    usual = np.median(logs[start:i])
    return bool(abs(logs[i] - usual) > abs(logs[i + 1] - usual))
