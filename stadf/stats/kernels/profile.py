"""The variance profile and the change of time that it implies.

`reaches` are the candidate bandwidths in observations (h T), smallest first.
"""

import math

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.jit import kernel, vector_kernel

# Cross-validation errors this close are a tie, so rounding cannot pick the bandwidth.
TIE = 1.0 - 1e-12


@kernel
def uniform_residuals(y: Floats, reaches: Floats) -> tuple[Floats, int]:
    """Residuals of the local regression at the cross-validated reach, and that reach's position."""
    size = len(y) - 1
    pad = min(int(reaches[-1]), size)
    # Running sums, padded so that the edges of the sample need no branch.
    xx = np.empty(size + 2 * pad + 1)
    xd = np.empty(size + 2 * pad + 1)
    for t in range(pad + 1):
        xx[t] = xd[t] = 0.0
    sum_xx = sum_xd = 0.0
    xx_tail, xd_tail = xx[pad + 1 :], xd[pad + 1 :]
    for t in range(size):
        sum_xx += y[t] * y[t]
        sum_xd += y[t] * (y[t + 1] - y[t])
        xx_tail[t], xd_tail[t] = sum_xx, sum_xd
    for t in range(size, size + pad):
        xx_tail[t], xd_tail[t] = sum_xx, sum_xd

    chosen, least = 0, math.inf
    for candidate in range(len(reaches)):
        error = _left_out_error(y, xx, xd, pad, min(int(reaches[candidate]), size))
        if error < least * TIE:
            chosen, least = candidate, error

    reach = min(int(reaches[chosen]), size)
    xx_from, xx_to = xx[pad - reach :], xx[pad + reach + 1 :]
    xd_from, xd_to = xd[pad - reach :], xd[pad + reach + 1 :]
    residuals = np.empty(size)
    for t in range(size):
        squares = xx_to[t] - xx_from[t]
        slope = (xd_to[t] - xd_from[t]) / squares
        residuals[t] = y[t + 1] - y[t] - (slope if squares > 0.0 else 0.0) * y[t]
    return residuals, chosen


@kernel
def _left_out_error(y: Floats, xx: Floats, xd: Floats, pad: int, reach: int) -> float:
    xx_from, xx_at, xx_to = xx[pad - reach :], xx[pad:], xx[pad + reach + 1 :]
    xd_from, xd_at, xd_to = xd[pad - reach :], xd[pad:], xd[pad + reach + 1 :]
    errors = np.empty(len(y) - 1)
    for t in range(len(errors)):
        # Each side is summed apart, so that neighbours which are all 0 give exactly 0.
        squares = (xx_at[t] - xx_from[t]) + (xx_to[t] - xx_at[t + 1])
        slope = ((xd_at[t] - xd_from[t]) + (xd_to[t] - xd_at[t + 1])) / squares
        errors[t] = y[t + 1] - y[t] - (slope if squares > 0.0 else 0.0) * y[t]
    return dot(errors, errors)


@vector_kernel
def dot(left: Floats, right: Floats) -> float:
    """The inner product over the length of `left`."""
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@kernel
def neighbour_sums(values: Floats, width: float, reach: int) -> Floats:
    """For each t, the sum over 0 < |i - t| <= reach of values[i] exp(-((i - t) / width)^2 / 2)."""
    size = len(values)
    reach = min(reach, size - 1)
    weights = np.empty(2 * reach + 1)
    for i in range(2 * reach + 1):
        distance = (i - reach) / width
        weights[i] = 0.0 if i == reach else math.exp(-0.5 * distance * distance)
    sums = np.empty(size)
    for t in range(size):
        first = max(t - reach, 0)
        sums[t] = dot(values[first : t + reach + 1], weights[first - t + reach :])
    return sums


@kernel
def gaussian_residuals(y: Floats, reaches: Floats) -> tuple[Floats, int]:
    """As `uniform_residuals`, with Gaussian weights cut off at one bandwidth."""
    size = len(y) - 1
    xx, xd, residuals = np.empty(size), np.empty(size), np.empty(size)
    for t in range(size):
        xx[t], xd[t] = y[t] * y[t], y[t] * (y[t + 1] - y[t])
    chosen, least = 0, math.inf
    for candidate in range(len(reaches)):
        reach = reaches[candidate]
        near_xx, near_xd = neighbour_sums(xx, reach, int(reach)), neighbour_sums(xd, reach, int(reach))
        error = 0.0
        for t in range(size):
            miss = y[t + 1] - y[t] - (near_xd[t] / near_xx[t] if near_xx[t] > 0.0 else 0.0) * y[t]
            error += miss * miss
        if error < least * TIE or candidate == 0:
            chosen, least = candidate, error
            for t in range(size):
                squares = near_xx[t] + xx[t]
                slope = (near_xd[t] + xd[t]) / squares if squares > 0.0 else 0.0
                residuals[t] = y[t + 1] - y[t] - slope * y[t]
    return residuals, chosen


@kernel
def truncate(residuals: Floats) -> float:
    """Set the outlying residuals to 0 in place, and return the threshold psi."""
    size = len(residuals)
    run = round(0.1 * size)
    total = squares = 0.0
    for t in range(run):
        total += residuals[t]
        squares += residuals[t] * residuals[t]
    widest = squares * run - total * total
    entering = residuals[run:]
    for t in range(size - run):
        total += entering[t] - residuals[t]
        squares += entering[t] * entering[t] - residuals[t] * residuals[t]
        spread = squares * run - total * total
        widest = spread if spread > widest else widest
    threshold = math.pow(size, 1 / 7) * math.sqrt(max(widest, 0.0) / (run * (run - 1)))
    for t in range(size):
        residuals[t] = residuals[t] if abs(residuals[t]) < threshold else 0.0
    return threshold


@kernel
def retime(y: Floats, residuals: Floats, variance: float) -> tuple[Floats, Ints, Floats]:
    """The profile eta, the observation floor(g(t/T) T) behind each step t, and z / sqrt(variance).

    A sample with no usable variance gives z = 0, on which every statistic is undefined.
    """
    size = len(residuals)
    eta, days, z = np.empty(size + 1), np.empty(size + 1, np.int64), np.empty(size + 1)
    total = eta[0] = 0.0
    for t in range(size):
        total += residuals[t] * residuals[t]
        eta[t + 1] = total
    for t in range(size + 1):
        eta[t] /= total
        days[t], z[t] = 0, 0.0
    if not (0.0 < total < math.inf and 0.0 < variance < math.inf):
        return eta, days, z
    # Each day marks the first step that it can supply, and a running maximum fills the rest.
    # Merging the two sequences would mispredict a branch at every other step.
    # The marks are floats, kept in z for now, because a maximum of integers compiles to a branch too.
    for day in range(size + 1):
        z[np.uint64(math.ceil(eta[day] * size))] = day
    latest = 0.0
    scale = 1.0 / math.sqrt(variance)
    for t in range(size + 1):
        latest = z[t] if z[t] > latest else latest
        days[t] = int(latest)
        z[t] = y[np.uint64(int(latest))] * scale
    days[0], z[0] = 0, 0.0
    return eta, days, z


@kernel
def long_run_variance(residuals: Floats, lags: int) -> float:
    """s^2 / (1 - sum(beta))^2 of an autoregression without intercept; the mean square if lags is 0."""
    size = len(residuals)
    # Columns are the lags, then the residual itself. The last row holds the sum to be solved for.
    moments = np.zeros((lags + 2, lags + 1))
    for i in range(lags + 1):
        column = residuals[(lags - 1 - i) % (lags + 1) :][: size - lags]
        for j in range(lags + 1):
            moments[i, j] = dot(column, residuals[(lags - 1 - j) % (lags + 1) :])
        moments[lags + 1, i] = 1.0 if i < lags else 0.0
    for i in range(lags):
        for row in range(i + 1, lags + 2):
            factor = moments[row, i] / moments[i, i]
            for j in range(i, lags + 1):
                moments[row, j] -= factor * moments[i, j]
    return float(moments[lags, lags] / (size - lags) / (1.0 + moments[lags + 1, lags]) ** 2)


@kernel
def transform(
    y: Floats, reaches: Floats, gaussian: bool, lags: int
) -> tuple[Floats, Ints, Floats, int, float, float]:
    """All steps at once: eta, days and z as in `retime`, the chosen reach, psi and the variance."""
    residuals, chosen = gaussian_residuals(y, reaches) if gaussian else uniform_residuals(y, reaches)
    threshold = truncate(residuals)
    variance = long_run_variance(residuals, lags) if lags else dot(residuals, residuals) / len(residuals)
    eta, days, z = retime(y, residuals, variance)
    return eta, days, z, chosen, threshold, variance
