"""Dickey-Fuller regressions with lagged differences, and their paths.

As in `adf`, sums are taken about a pivot inside the window. The normal equations of many starts are
solved side by side, so every loop over starts vectorises.
"""

import math

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.adf import EXACT_FIT
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.tadf import signed_root

# Starts solved at once: few enough for their moments to stay in the first-level cache.
LANES = 128


@kernel
def adf_path(y: Floats, m: int, lags: int, ends: Ints, every_start: bool) -> tuple[Floats, Ints]:
    """At each of the ascending `ends`, the t-ratio from 0 or its supremum over every start, and that start.

    A window (a, b) spends its first `lags` differences as regressors, and needs m rows after them.
    """
    columns = lags + 3
    pairs = columns * (columns + 1) // 2
    path, starts = np.empty(len(ends)), np.zeros(len(ends), np.int64)
    left = np.zeros((pairs, len(y) if every_start else 1))
    right, row = np.zeros(pairs), np.empty(columns)
    moments, scratch = np.empty((pairs, LANES)), np.empty((columns + 2, LANES))
    pivot, reached = (-m if every_start else lags), lags
    for e in range(len(ends)):
        b = ends[e]
        if every_start and b > pivot + m:
            pivot = reached = b - 1
            right[:] = 0.0
            left[:, pivot - lags] = 0.0
            for t in range(pivot - 1, lags - 1, -1):
                _add_row(y, t, y[pivot], row, right)
                for pair in range(pairs):
                    left[pair, t - lags] = right[pair]
            right[:] = 0.0
        for t in range(reached, b):
            _add_row(y, t, y[pivot], row, right)
        reached = b
        best = -math.inf
        count = b - lags - m + 1 if every_start else 1
        for since in range(0, count, LANES):
            lanes = min(LANES, count - since)
            for pair in range(pairs):
                source, target, extra = left[pair, since:], moments[pair], right[pair]
                for lane in range(lanes):
                    target[lane] = source[lane] + extra
            scores = _solve(moments, scratch, columns, lanes)
            for lane in range(lanes):
                if scores[lane] > best:
                    best, starts[e] = scores[lane], since + lane
        path[e] = signed_root(best)
    return path, starts


@kernel
def _add_row(y: Floats, t: int, anchor: float, row: Floats, sums: Floats) -> None:
    """Add the upper triangle of the outer product of (1, lagged differences, level, difference)."""
    columns = len(row)
    row[0], row[columns - 2], row[columns - 1] = 1.0, y[t] - anchor, y[t + 1] - y[t]
    for lag in range(1, columns - 2):
        row[lag] = y[t + 1 - lag] - y[t - lag]
    pair = 0
    for i in range(columns):
        for j in range(i, columns):
            sums[pair] += row[i] * row[j]
            pair += 1


@kernel
def _solve(moments: Floats, scratch: Floats, columns: int, lanes: int) -> Floats:
    """The signed square of the level's t-ratio in each lane, by eliminating the other regressors."""
    inverse, scores = scratch[columns], scratch[columns + 1]
    diagonal = 0
    for i in range(columns):
        for lane in range(lanes):
            scratch[i, lane] = EXACT_FIT * moments[diagonal, lane]
        diagonal += columns - i
    diagonal = 0
    for i in range(columns - 2):
        pivots, noise = moments[diagonal], scratch[i]
        for lane in range(lanes):
            # NaN marks a window whose regressors are collinear, and loses every comparison.
            inverse[lane] = 1.0 / pivots[lane] if pivots[lane] > noise[lane] else math.nan
        pair = diagonal + columns - i
        for j in range(1, columns - i):
            for k in range(j, columns - i):
                target, first, second = moments[pair], moments[diagonal + j], moments[diagonal + k]
                for lane in range(lanes):
                    target[lane] -= first[lane] * second[lane] * inverse[lane]
                pair += 1
        diagonal += columns - i
    rows, xx, xd, dd = moments[0], moments[diagonal], moments[diagonal + 1], moments[diagonal + 2]
    level_noise, noise = scratch[columns - 2], scratch[columns - 1]
    for lane in range(lanes):
        unexplained = xx[lane] * dd[lane] - xd[lane] * xd[lane]
        score = xd[lane] * abs(xd[lane]) * (rows[lane] - (columns - 1)) / unexplained
        usable = (xx[lane] > level_noise[lane]) & (unexplained > xx[lane] * noise[lane])
        scores[lane] = score if usable else -math.inf
    return scores  # type: ignore[no-any-return]


@kernel
def lagged_sup(y: Floats, m: int, lags: int, every_start: bool) -> tuple[float, int, int]:
    """SADF, or GSADF with `every_start`, and its window."""
    path, starts = adf_path(y, m, lags, np.arange(m + lags, len(y)), every_start)
    at = 0
    for e in range(len(path)):
        if path[e] > path[at]:
            at = e
    return path[at], starts[at], m + lags + at
