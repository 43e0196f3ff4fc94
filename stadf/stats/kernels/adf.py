"""SADF and GSADF without lags.

A window's sums are taken about a value inside it and only ever added up. Differences of running sums
would lose every digit of a quiet window in a sample that spans six orders of magnitude.
Loops compare the signed square of the t-ratio, its "score", so they take no root.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.tadf import better_of, signed_root

# A regression that leaves less than this share unexplained fits exactly, and has no t-ratio.
EXACT_FIT = 1e-11


@kernel
def as_float(count: int) -> float:
    """A count, by way of 32 bits: without AVX-512, those of 64 bits are converted one at a time."""
    return float(np.int32(count))


@kernel
def _score(n: float, x: float, xx: float, d: float, dd: float, xd: float) -> tuple[float, float]:
    """Numerator and denominator of the score, from the sums of level x and difference d over n rows."""
    cxx, cxd = n * xx - x * x, n * xd - x * d
    unexplained = cxx * (n * dd - d * d) - cxd * cxd
    usable = unexplained > EXACT_FIT * cxx * n * dd
    return (cxd * abs(cxd) * (n - 2.0) if usable else -math.inf), (unexplained if usable else 1.0)


@kernel
def sadf(y: Floats, m: int) -> tuple[float, int, int]:
    """The supremum over windows that start at 0, and its window."""
    best, end = -math.inf, 0
    x = xx = dd = xd = 0.0
    for t in range(len(y) - 1):
        step = y[t + 1] - y[t]
        x += y[t]
        xx += y[t] * y[t]
        dd += step * step
        xd += y[t] * step
        above, below = _score(t + 1.0, x, xx, y[t + 1], dd, xd)
        if t + 1 >= m:
            best, end = better_of(best, end, above / below, t + 1)
    return signed_root(best), 0, end


@kernel
def tile_extremes(values: Floats, tile: int) -> tuple[Floats, Floats]:
    """The least and greatest of each run of `tile` values."""
    count = (len(values) + tile - 1) // tile
    lows, highs = np.empty(count), np.empty(count)
    for k in range(count):
        run = values[k * tile : (k + 1) * tile]
        low = high = run[0]
        for t in range(len(run)):
            low = run[t] if run[t] < low else low
            high = run[t] if run[t] > high else high
        lows[k], highs[k] = low, high
    return lows, highs


@kernel
def tile_size(m: int) -> int:
    """Larger tiles are fewer but have looser bounds. Never more than m."""
    return 32 if m >= 512 else 16 if m >= 96 else 8 if m >= 8 else 2


@kernel
def gsadf(y: Floats, m: int) -> tuple[float, int, int]:
    """The supremum over all windows, and its window.

    Windows are taken in tiles of neighbouring starts and ends. A tile is scanned only if an upper bound
    on its scores beats the best so far, so the result is exact and most windows are never visited.
    """
    size = len(y) - 1
    tile = tile_size(m)
    lows, highs = tile_extremes(y, tile)
    first, start, end = sadf(y, m)
    best = first * abs(first)
    # Rows are the sums of x, xx, dd and xd: from each start up to the pivot, and from there to each end.
    left, right = np.empty((4, size + 1)), np.empty((4, size + 1))
    corners = np.empty((5, len(lows)))
    promising = np.empty(len(lows), np.bool_)
    stride = m // tile * tile
    for pivot in range(m // tile * tile - 1, size, stride):
        # Every window that ends in (pivot, stop) contains the pivot.
        stop = min(pivot + stride, size) + 1
        _sums_about(y, pivot, stop, left, right)
        for k in range((pivot + 1) // tile):
            for row in range(4):
                corners[row, k] = left[row, (k + 1) * tile - 1]
            corners[4, k] = y[(k + 1) * tile - 1]
        for near in range(pivot + 1, stop, tile):
            far = min(near + tile, stop)
            tiles = (far - 1 - m) // tile + 1
            _bound_tiles(y, pivot, near, tile, tiles, corners, right, lows, highs, best, promising)
            k = 0
            while k < tiles:
                since = k
                while k < tiles and promising[k]:
                    k += 1
                if k > since:
                    best, a, b = _scan(y, m, since * tile, k * tile, near, far, left, right, best)
                    if b:
                        start, end = a, b
                k += 1
    return signed_root(best), start, end


@kernel
def _sums_about(y: Floats, pivot: int, stop: int, left: Floats, right: Floats) -> None:
    anchor = y[pivot]
    x = xx = dd = xd = 0.0
    left[0, pivot] = left[1, pivot] = left[2, pivot] = left[3, pivot] = 0.0
    for back in range(pivot):
        t = np.uint64(pivot - 1 - back)
        level, step = y[t] - anchor, y[np.uint64(pivot - back)] - y[t]
        x, xx, dd, xd = x + level, xx + level * level, dd + step * step, xd + level * step
        left[0, t], left[1, t], left[2, t], left[3, t] = x, xx, dd, xd
    x = xx = dd = xd = 0.0
    for b in range(pivot + 1, stop):
        level, step = y[b - 1] - anchor, y[b] - y[b - 1]
        x, xx, dd, xd = x + level, xx + level * level, dd + step * step, xd + level * step
        right[0, b], right[1, b], right[2, b], right[3, b] = x, xx, dd, xd


@kernel
def _bound_tiles(
    y: Floats,
    pivot: int,
    near: int,
    tile: int,
    tiles: int,
    corners: Floats,
    right: Floats,
    lows: Floats,
    highs: Floats,
    best: float,
    promising: NDArray[np.bool_],
) -> None:
    """Mark the tiles of starts that might beat `best` with an end in the tile that begins at `near`.

    All windows of a tile contain its shortest, the core, so their spread of x and their residual sum
    of squares are at least the core's. The slope's numerator is half of
    (y_b - mean)^2 - (y_a - mean)^2 - sum(d^2), bounded through the range of y over each tile.
    """
    anchor, last = y[pivot], y[near]
    right_x, right_xx, right_dd, right_xd = right[0, near], right[1, near], right[2, near], right[3, near]
    end_low, end_high = lows[near // tile] - anchor, highs[near // tile] - anchor
    for k in range(tiles):
        n = float(near + 1 - (k + 1) * tile)
        x, d, dd = corners[0, k] + right_x, last - corners[4, k], corners[2, k] + right_dd
        mean = x / n
        cxx, cxd = corners[1, k] + right_xx - mean * x, corners[3, k] + right_xd - mean * d
        unexplained = cxx * (dd * (1.0 - 1e-9) - d * d / n) - cxd * cxd
        a_low, a_high = lows[k] - anchor - mean, highs[k] - anchor - mean
        b_low, b_high = end_low - mean, end_high - mean
        # How far the rows outside the core can pull the mean.
        pull = tile / (n + tile)
        down = pull * (min(a_low, 0.0) + min(b_low, 0.0))
        up = pull * (max(a_high, 0.0) + max(b_high, 0.0))
        farthest = max(b_high - down, up - b_low)
        nearest = max(max(a_low - up, down - a_high), 0.0)
        top = max(0.5 * (farthest * farthest - nearest * nearest - dd), 0.0)
        promising[k] = (best <= 0.0) | (top * top * (n + 2 * tile) > best * unexplained)


@kernel
def _scan(
    y: Floats, m: int, since: int, until: int, near: int, far: int, left: Floats, right: Floats, best: float
) -> tuple[float, int, int]:
    """The best score above `best` with start in [since, until) and end in [near, far); end 0 if none."""
    start = end = 0
    xs, xxs, dds, xds, firsts = left[0, since:], left[1, since:], left[2, since:], left[3, since:], y[since:]
    for b in range(near, far):
        x, xx, dd, xd, last = right[0, b], right[1, b], right[2, b], right[3, b], y[b]
        count, longest = min(until, b - m + 1) - since, float(b - since)
        better = 0
        for i in range(count):
            above, below = _score(
                longest - as_float(i), xs[i] + x, xxs[i] + xx, last - firsts[i], dds[i] + dd, xds[i] + xd
            )
            better += above > best * below
        for i in range(count if better else 0):
            above, below = _score(
                longest - as_float(i), xs[i] + x, xxs[i] + xx, last - firsts[i], dds[i] + dd, xds[i] + xd
            )
            if above > best * below:
                best, start, end = above / below, since + i, b
    return best, start, end
