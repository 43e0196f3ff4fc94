"""Paths of a panel, with a series to a row, and its samples under the null.

A mean path has a value for every observation: -inf where the path of any series is undefined.
"""

import math

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.adf import EXACT_FIT, as_float
from stadf.stats.kernels.jit import kernel, vector_kernel
from stadf.stats.kernels.profile import transform
from stadf.stats.kernels.regression import adf_path
from stadf.stats.kernels.tadf import signed_root, tadf_path


@kernel
def mean_adf_paths(panels: Floats, m: int) -> Floats:
    """For each panel, the mean over its series of the backward sup ADF path without lags.

    As in `adf`, sums are taken about a pivot inside the window. Each start is tried against all of its
    ends at once, which vectorises where a maximum over starts would not.
    """
    count, width, length = panels.shape
    means, right = np.zeros((count, length)), np.empty((4, length))
    # Odd and even starts write to a row each, and read the other's. In place, the update would compile
    # to a masked store, which is slow without AVX-512.
    best = np.empty((2, length))
    for panel in range(count):
        for series in range(width):
            y = panels[panel, series]
            for b in range(length):
                best[0, b] = best[1, b] = -math.inf
            for pivot in range(length - 1 - m, -1, -m):
                # Every window that starts in (pivot - m, pivot] contains the pivot.
                x = xx = dd = xd = 0.0
                for b in range(pivot + 1, length):
                    level, step = y[b - 1] - y[pivot], y[b] - y[b - 1]
                    x, xx, dd, xd = x + level, xx + level * level, dd + step * step, xd + level * step
                    right[0, b], right[1, b], right[2, b], right[3, b] = x, xx, dd, xd
                x = xx = dd = xd = 0.0
                for a in range(pivot, max(pivot - m, -1), -1):
                    if a < pivot:
                        level, step = y[a] - y[pivot], y[a + 1] - y[a]
                        x, xx, dd, xd = x + level, xx + level * level, dd + step * step, xd + level * step
                    _try_start(y, a, m, x, xx, dd, xd, right, best)
            for b in range(length):
                means[panel, b] += signed_root(best[0, b]) / width
    return means


@vector_kernel
def _try_start(
    y: Floats, a: int, m: int, x: float, xx: float, dd: float, xd: float, right: Floats, best: Floats
) -> None:
    """At each end, keep the higher of the later starts' best and the signed square of the t-ratio from a."""
    near, first = a + m, y[a]
    xs, xxs, dds, xds = right[0, near:], right[1, near:], right[2, near:], right[3, near:]
    lasts, before, scores = y[near:], best[1 - a % 2, near:], best[a % 2, near:]
    for i in range(len(scores)):
        n, levels, change, squares = as_float(m + i), x + xs[i], lasts[i] - first, dd + dds[i]
        cxx, cxd = n * (xx + xxs[i]) - levels * levels, n * (xd + xds[i]) - levels * change
        unexplained = cxx * (n * squares - change * change) - cxd * cxd
        score = cxd * abs(cxd) * (n - 2.0) / unexplained
        better = (unexplained > EXACT_FIT * cxx * n * squares) & (score > before[i])
        scores[i] = score if better else before[i]


@kernel
def mean_lagged_paths(panels: Floats, m: int, lags: int) -> Floats:
    """As `mean_adf_paths`, with lagged differences in each regression."""
    count, width, length = panels.shape
    means, ends = np.zeros((count, length)), np.arange(m + lags, length)
    for panel in range(count):
        for series in range(width):
            path = adf_path(panels[panel, series], m, lags, ends, np.bool_(True))[0]  # type: ignore[arg-type]
            for b in range(length):
                means[panel, b] += path[b - m - lags] / width if b >= m + lags else -math.inf
    return means


@kernel
def mean_tadf_paths(panels: Floats, m: int, reaches: Floats, gaussian: bool, lags: int) -> Floats:
    """For each panel, the mean over its series of the GSTADF path, each on the calendar.

    A day gets the highest of its steps in transformed time, or the value of the day before if it has none.
    """
    count, width, length = panels.shape
    means, ends = np.zeros((count, length)), np.arange(m, length)
    for panel in range(count):
        for series in range(width):
            _, days, z, _, _, _ = transform(panels[panel, series], reaches, gaussian, lags)
            path = tadf_path(z, m, ends, np.bool_(True))[0]  # type: ignore[arg-type]
            step, value = m, -math.inf
            for day in range(length):
                if step < length and days[step] == day:
                    value = -math.inf
                while step < length and days[step] == day:
                    value = max(value, path[step - m])
                    step += 1
                means[panel, day] += value / width
    return means


@kernel
def sieve_panels(openings: Floats, slopes: Floats, shocks: Floats, dates: Ints) -> Floats:
    """A panel for each row of `dates`, in which every series takes its `shocks` from those same dates.

    A series begins with its `openings`, one difference for each lag. Then each difference is a shock
    plus `slopes` times the differences before it, nearest first.
    """
    width, lags = slopes.shape
    size = lags + dates.shape[1]
    panels, steps = np.empty((len(dates), width, size + 1)), np.empty(size)
    for panel in range(len(dates)):
        for series in range(width):
            level = panels[panel, series, 0] = 0.0
            for t in range(size):
                if t < lags:
                    step = openings[series, t]
                else:
                    step = shocks[series, dates[panel, t - lags]]
                    for lag in range(lags):
                        step += slopes[series, lag] * steps[t - 1 - lag]
                steps[t] = step
                level += step
                panels[panel, series, t + 1] = level
    return panels
