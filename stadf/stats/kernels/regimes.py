"""The least-squares dates of a bubble and its collapse (Harvey, Leybourne and Sollis).

A regime (a, b) regresses its differences on a constant and the lagged level. Its gain is the sum of
squares that it explains. Elsewhere the differences are noise, so the best dates have the largest gain.
"""

import math

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.jit import kernel


@kernel
def best_dates(y: Floats, shortest: int) -> Ints:
    """For each of the four models, a row of its start, peak and end; all -1 if no dates are allowed.

    A regime that lasts to the end of the sample ends at T, and a model with no collapse ends at its peak.
    Given the peak, the best rise and the best fall are independent, so the search is quadratic.
    """
    size = len(y) - 1
    # By peak: the best rise into it, the best fall out of it that ends in time, and the fall to the end.
    rises, falls, last_falls = np.empty(size + 1), np.empty(size + 1), np.empty(size + 1)
    starts, ends = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64)
    for t in range(size + 1):
        rises[t] = falls[t] = last_falls[t] = -math.inf
    for a in range(shortest, size - shortest + 1):
        x = xx = xd = 0.0
        for b in range(a + 1, size + 1):
            level, n, change = y[b - 1] - y[a], b - a, y[b] - y[a]
            x, xx, xd = x + level, xx + level * level, xd + level * (y[b] - y[b - 1])
            if n < shortest:
                continue
            cxx, cxd = n * xx - x * x, n * xd - x * change
            gain = (change * change + (cxd * cxd / cxx if cxx > 0.0 else 0.0)) / n
            if change > 0.0 and gain > rises[b]:
                rises[b], starts[b] = gain, a
            elif change < 0.0 and b == size:
                last_falls[a] = gain
            elif change < 0.0 and b <= size - shortest and gain > falls[a]:
                falls[a], ends[a] = gain, b

    dates = np.empty((4, 3), np.int64)
    for model in range(4):
        best, start, peak, end = -math.inf, -1, -1, -1
        for b in range(size if model == 0 else 0, size + 1 if model == 0 else size - shortest + 1):
            gain = rises[b] + (last_falls[b] if model == 2 else falls[b] if model == 3 else 0.0)
            if gain > best:
                best, start, peak = gain, starts[b], b
                end = size if model == 2 else ends[b] if model == 3 else b
        dates[model, 0], dates[model, 1], dates[model, 2] = start, peak, end
    return dates
