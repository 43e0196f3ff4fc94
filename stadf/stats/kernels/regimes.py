"""The least-squares dates of a bubble and its collapse (Harvey, Leybourne and Sollis).

A regime (a, b) regresses its differences on a constant and the lagged level. Its gain is the sum of
squares that it explains. Elsewhere the differences are noise, so the best dates have the largest gain.
"""

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.jit import kernel


@kernel
def scan_regimes(
    y: Floats, shortest: int, since: int, until: int, latest: int, explosive: bool, gains: Floats, ends: Ints
) -> None:
    """Try every regime that starts in [since, until), and keep the best for each peak.

    The rows of `gains` are the rise into the peak, the fall out of it that leaves room for a random walk,
    and the fall to the end of the sample. Those of `ends` are the other end of the first two. No rise
    starts after `latest`, and an `explosive` one has a positive slope.
    """
    size = len(y) - 1
    for a in range(since, until):
        x = xx = xd = 0.0
        for b in range(a + 1, size + 1):
            level, n, change = y[b - 1] - y[a], b - a, y[b] - y[a]
            x, xx, xd = x + level, xx + level * level, xd + level * (y[b] - y[b - 1])
            if n < shortest:
                continue
            cxx, cxd = n * xx - x * x, n * xd - x * change
            gain = (change * change + (cxd * cxd / cxx if cxx > 0.0 else 0.0)) / n
            if change > 0.0 and a <= latest and (cxd > 0.0 or not explosive) and gain > gains[0, b]:
                gains[0, b], ends[0, b] = gain, a
            elif change < 0.0 and b == size:
                gains[2, a] = gain
            elif change < 0.0 and b <= size - shortest and gain > gains[1, a]:
                gains[1, a], ends[1, a] = gain, b
