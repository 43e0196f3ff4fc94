"""The sign test and the BZ test, the paper's other answers to changing volatility."""

import math

import numpy as np

from stadf.stats.arrays import Floats, Ints
from stadf.stats.kernels.adf import sadf, tile_extremes, tile_size
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.profile import TIE, neighbour_sums
from stadf.stats.kernels.tadf import better_of, signed_root

VARIANCE_BANDWIDTHS = 16
# Gaussian weights further out than this many bandwidths are under 2e-8.
GAUSSIAN_CUTOFF = 6.0


@kernel
def _sign_score(n: float, xx: float, xd: float, dd: float) -> tuple[float, float]:
    """Numerator and denominator of the signed square of the t-ratio without intercept."""
    unexplained = xx * dd - xd * xd
    usable = unexplained > 0.0
    return (xd * abs(xd) * (n - 1.0) if usable else -math.inf), (unexplained if usable else 1.0)


@kernel
def sign_sadf(y: Floats, m: int) -> tuple[float, int, int]:
    """The supremum of the t-ratio on cumulated signs over windows that start at 0, and its window."""
    best, end = -math.inf, 0
    level = xx = xd = dd = 0
    for t in range(len(y) - 1):
        sign = int(y[t + 1] > y[t]) - int(y[t + 1] < y[t])
        xx, xd, dd, level = xx + level * level, xd + level * sign, dd + sign * sign, level + sign
        above, below = _sign_score(t + 1.0, float(xx), float(xd), float(dd))
        if t + 1 >= m:
            best, end = better_of(best, end, above / below, t + 1)
    return signed_root(best), 0, end


@kernel
def _sign_sums(y: Floats) -> tuple[Floats, Floats, Floats]:
    """Running sums of xx, xd and dd. They are whole numbers, so their differences are exact."""
    xx, xd, dd = np.zeros(len(y)), np.zeros(len(y)), np.zeros(len(y))
    level = 0
    for t in range(len(y) - 1):
        sign = int(y[t + 1] > y[t]) - int(y[t + 1] < y[t])
        xx[t + 1], xd[t + 1], dd[t + 1] = xx[t] + level * level, xd[t] + level * sign, dd[t] + sign * sign
        level += sign
    return xx, xd, dd


@kernel
def sign_gsadf(y: Floats, m: int) -> tuple[float, int, int]:
    """The same over all windows, skipping tiles that cannot beat the best as `adf.gsadf` does."""
    xx, xd, dd = _sign_sums(y)
    tile = tile_size(m)
    lows, highs = tile_extremes(xd, tile)
    first, start, end = sign_sadf(y, m)
    best = first * abs(first)
    for near in range(m // tile * tile, len(y), tile):
        far, high = min(near + tile, len(y)), highs[near // tile]
        for k in range((far - 1 - m) // tile + 1):
            inner = (k + 1) * tile - 1
            top, core = max(high - lows[k], 0.0), xd[near] - xd[inner]
            unexplained = (xx[near] - xx[inner]) * (dd[near] - dd[inner]) - core * core
            if best > 0.0 and top * top * (far - k * tile) <= best * unexplained:
                continue
            for b in range(near, far):
                for a in range(k * tile, min(inner, b - m) + 1):
                    above, below = _sign_score(float(b - a), xx[b] - xx[a], xd[b] - xd[a], dd[b] - dd[a])
                    if above > best * below:
                        best, start, end = above / below, a, b
    return signed_root(best), start, end


@kernel
def sign_path(y: Floats, m: int, ends: Ints, every_start: bool) -> tuple[Floats, Ints]:
    """At each end, the t-ratio on cumulated signs from 0 or its supremum over every start, and that start."""
    xx, xd, dd = _sign_sums(y)
    path, starts = np.empty(len(ends)), np.empty(len(ends), np.int64)
    for i in range(len(ends)):
        b, best, start = ends[i], -math.inf, 0
        for a in range(b - m + 1 if every_start else 1):
            above, below = _sign_score(float(b - a), xx[b] - xx[a], xd[b] - xd[a], dd[b] - dd[a])
            best, start = better_of(best, start, above / below, a)
        path[i], starts[i] = signed_root(best), start
    return path, starts


@kernel
def precisions(y: Floats) -> Floats:
    """1 / s2_t for a Gaussian-kernel average s2 of the squared differences; 0 where s2 is 0.

    The bandwidth minimises the leave-one-out error on a geometric grid from 1/2 to T/6 observations.
    """
    size = len(y) - 1
    squares, weights, one_side = np.empty(size), np.empty(size), np.zeros(size)
    for t in range(size):
        squares[t] = (y[t + 1] - y[t]) * (y[t + 1] - y[t])
    least = math.inf
    for candidate in range(VARIANCE_BANDWIDTHS):
        width = 0.5 * math.pow(size / 3.0, candidate / (VARIANCE_BANDWIDTHS - 1))
        reach = int(GAUSSIAN_CUTOFF * width)
        near = neighbour_sums(squares, width, reach)
        for t in range(1, size):
            one_side[t] = one_side[t - 1] + (math.exp(-0.5 * (t / width) ** 2) if t <= reach else 0.0)
        error = 0.0
        for t in range(size):
            miss = squares[t] - near[t] / (one_side[t] + one_side[size - 1 - t])
            error += miss * miss
        if error < least * TIE:
            least = error
            for t in range(size):
                total = near[t] + squares[t]
                weights[t] = (one_side[t] + one_side[size - 1 - t] + 1.0) / total if total > 0.0 else 0.0
    return weights


@kernel
def bz(y: Floats, weights: Floats, m: int) -> tuple[float, int, int]:
    """The supremum of the weighted least-squares ratio over windows that start at 0, and its window."""
    best, end = -math.inf, 0
    xx = xd = 0.0
    for t in range(len(y) - 1):
        xx += weights[t] * y[t] * y[t]
        xd += weights[t] * y[t] * (y[t + 1] - y[t])
        if t + 1 >= m and xx > 0.0:
            best, end = better_of(best, end, xd * abs(xd) / xx, t + 1)
    return signed_root(best), 0, end


@kernel
def bz_path(y: Floats, weights: Floats, ends: Ints) -> Floats:
    """The weighted least-squares ratio from 0 to each of the ascending `ends`."""
    path = np.empty(len(ends))
    xx = xd = 0.0
    for i in range(len(ends)):
        for t in range(ends[i - 1] if i else 0, ends[i]):
            xx += weights[t] * y[t] * y[t]
            xd += weights[t] * y[t] * (y[t + 1] - y[t])
        path[i] = xd / math.sqrt(xx) if xx > 0.0 else -math.inf
    return path


@kernel
def bootstrap_comparators(y: Floats, weights: Floats, multipliers: Floats, m: int) -> Floats:
    """Rows SADF, BZ and sign test; a column for y itself, then one for each row of multipliers."""
    statistics = np.empty((3, len(multipliers) + 1))
    walk = np.empty(len(y))
    for draw in range(len(multipliers) + 1):
        level = walk[0] = 0.0
        for t in range(len(y) - 1):
            level = level + (y[t + 1] - y[t]) * multipliers[draw - 1, t] if draw else y[t + 1]
            walk[t + 1] = level
        statistics[0, draw] = sadf(walk, m)[0]
        statistics[1, draw] = bz(walk, weights, m)[0]
        statistics[2, draw] = sign_sadf(walk, m)[0]
    return statistics
