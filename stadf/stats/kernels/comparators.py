"""The sign test and the BZ test, the paper's other answers to changing volatility."""

import math

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.adf import EXACT_FIT, sadf, tile_extremes, tile_size
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.lanes import WIDTH, absolute, gather, larger, multiply_add, same, store, where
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
    draws, size = multipliers.shape
    statistics = np.empty((3, draws + 1))
    statistics[0, 0], statistics[1, 0], statistics[2, 0] = (
        sadf(y, m)[0],
        bz(y, weights, m)[0],
        sign_sadf(y, m)[0],
    )
    scores = np.empty((3, WIDTH))
    count = WIDTH if draws >= WIDTH else 1
    for since in range(0, draws, count):
        # The last group overlaps the one before it. Draws too few to fill the lanes go one at a time.
        first = min(since, draws - count)
        _score_group(y, weights, multipliers, first * size, size if count > 1 else 0, m, scores)
        for lane in range(count):
            for test in range(3):
                statistics[test, first + lane + 1] = signed_root(scores[test, lane])
    return statistics


@kernel
def _score_group(
    y: Floats, weights: Floats, multipliers: Floats, first: int, stride: int, m: int, scores: Floats
) -> None:
    """The scores of `sadf`, `bz` and `sign_sadf` on a draw in each lane, rounded as those round them."""
    zero, one = same(0.0), same(1.0)
    level = n = x = xx = dd = xd = weighted_xx = weighted_xd = signs = sign_xx = sign_xd = sign_dd = zero
    best_adf = best_bz = best_sign = same(-math.inf)
    for t in range(len(y) - 1):
        after = level + (y[t + 1] - y[t]) * gather(multipliers, first + t, stride)
        step, weighted = after - level, weights[t] * level
        n, x, xx, dd, xd = n + one, x + level, xx + level * level, dd + step * step, xd + level * step
        weighted_xx, weighted_xd = weighted_xx + weighted * level, weighted_xd + weighted * step
        sign = where(step > zero, one, where(step < zero, same(-1.0), zero))
        # These are whole numbers, so fusing the operations changes nothing.
        sign_xx, sign_xd = multiply_add(signs, signs, sign_xx), multiply_add(signs, sign, sign_xd)
        sign_dd, signs, level = multiply_add(sign, sign, sign_dd), signs + sign, after
        if t + 1 < m:
            continue
        cxx, cxd = n * xx - x * x, n * xd - x * level
        unexplained = cxx * (n * dd - level * level) - cxd * cxd
        score = cxd * absolute(cxd) * (n - 2.0) / unexplained
        best_adf = where(unexplained > EXACT_FIT * cxx * n * dd, larger(score, best_adf), best_adf)
        score = weighted_xd * absolute(weighted_xd) / weighted_xx
        best_bz = where(weighted_xx > zero, larger(score, best_bz), best_bz)
        unexplained = sign_xx * sign_dd - sign_xd * sign_xd
        score = sign_xd * absolute(sign_xd) * (n - one) / unexplained
        best_sign = where(unexplained > zero, larger(score, best_sign), best_sign)
    store(scores, 0, best_adf)
    store(scores, 1, best_bz)
    store(scores, 2, best_sign)
