"""Suprema of the time-transformed statistic, on a series z of unit variance.

With height A_t = z_t^2 - t and mass S_t = z_0^2 + ... + z_{t-1}^2,
TADF(a, b) = (A_b - A_a) / (2 sqrt(S_b - S_a)). Loops compare the signed square of 2 TADF, its "score",
so they take no root.
"""

import math

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.jit import kernel


@kernel
def signed_root(score: float) -> float:
    return math.copysign(math.sqrt(abs(score)), score)


@kernel
def better_of(best: float, where: int, score: float, here: int) -> tuple[float, int]:
    """One step of a running maximum, in the form that compiles to one instruction and no branch."""
    return (score if score > best else best), (here if score > best else where)


@kernel
def stadf(z: Floats, m: int) -> tuple[float, int, int]:
    """The supremum over windows that start at 0, and its window."""
    best, end, mass = -math.inf, 0, 0.0
    for b in range(len(z)):
        rise = z[b] * z[b] - b
        if b >= m and mass > 0.0:
            best, end = better_of(best, end, rise * abs(rise) / mass, b)
        mass += z[b] * z[b]
    return 0.5 * signed_root(best), 0, end


@kernel
def _points(z: Floats) -> tuple[Floats, Floats]:
    heights, masses = np.empty(len(z)), np.empty(len(z))
    mass = 0.0
    for t in range(len(z)):
        heights[t], masses[t] = z[t] * z[t] - t, mass
        mass += z[t] * z[t]
    return heights, masses


@kernel
def _scan_starts(heights: Floats, masses: Floats, b: int, m: int, best: float) -> tuple[float, int]:
    """The best score above `best` among windows that end at b, and its start; -1 if there is none."""
    height, mass = heights[b], masses[b]
    better = 0
    for a in range(b - m + 1):
        rise = height - heights[a]
        better += rise * abs(rise) > best * (mass - masses[a])
    start = -1
    if better:
        for a in range(b - m + 1):
            rise, weight = height - heights[a], mass - masses[a]
            if rise * abs(rise) > best * weight and weight > 0.0:
                best, start = rise * abs(rise) / weight, a
    return best, start


@kernel
def gstadf(z: Floats, m: int, floor: float) -> tuple[float, int, int]:
    """The supremum over all windows, and its window; -inf unless it is above `floor`.

    For a given end, the starts that do no better than a positive score lie above a convex curve in
    the (S, A) plane. So the best start is a vertex of the lower convex hull, which has a handful.
    """
    heights, masses = _points(z)
    hull = np.empty(len(z), np.uint64)
    vertices = added = 0
    best, start, end = 4.0 * floor * floor if floor > 0.0 else 0.0, 0, 0
    depth, deepest = -math.inf, 0
    end_heights, end_masses = heights[m:], masses[m:]
    for last in range(len(z) - m):
        depth, deepest = better_of(depth, deepest, -heights[last], last)
        height, mass = end_heights[last], end_masses[last]
        rise = height + depth
        if rise * abs(rise) <= best * (mass - masses[last]):
            continue
        if mass == masses[last]:
            # Windows without mass are skipped, and one on the hull would hide the real candidates.
            best, found = _scan_starts(heights, masses, last + m, m, best)
            if found >= 0:
                start, end = found, last + m
            continue
        # Most ends fail the bound above, so the hull is brought up to date only here.
        if deepest >= added:
            # A later start that is lower beats every earlier one.
            vertices, added = 0, deepest
        for a in range(added, last + 1):
            while vertices >= 2:
                p, q = hull[vertices - 2], hull[vertices - 1]
                turn = (masses[q] - masses[p]) * (heights[a] - heights[p])
                if turn > (heights[q] - heights[p]) * (masses[a] - masses[p]):
                    break
                vertices -= 1
            hull[vertices] = a
            vertices += 1
        added = last + 1
        for vertex in range(vertices):
            rise, weight = height - heights[hull[vertex]], mass - masses[hull[vertex]]
            if rise * abs(rise) > best * weight:
                best, start, end = rise * rise / weight, int(np.int64(hull[vertex])), last + m
    if end == 0 and floor <= 0.0:
        best = -4.0 * floor * floor
        for b in range(m, len(z)):
            best, found = _scan_starts(heights, masses, b, m, best)
            if found >= 0:
                start, end = found, b
    return 0.5 * signed_root(best) if end else -math.inf, start, end


@kernel
def live(z: Floats, m: int) -> tuple[float, int, int]:
    """The supremum over rising windows that end at T, each measured from its own first value."""
    size = len(z) - 1
    # Sums are taken about a value inside every window, so a flat window has a mass of exactly 0.
    anchor, final = z[size - 1], z[size]
    best, start = -math.inf, 0
    total = squares = 0.0
    for n in range(1, size + 1):
        first = z[np.uint64(size - n)]
        offset = first - anchor
        total += offset
        squares += offset * offset
        mass = squares + offset * (n * offset - 2.0 * total)
        rise = (final - first) * (final - first) - n
        usable = (final > first) & (n >= m) & (mass > 0.0)
        best, start = better_of(best, start, rise * abs(rise) / mass if usable else -math.inf, size - n)
    return 0.5 * signed_root(best), start, size


@kernel
def tadf_path(z: Floats, m: int, ends: Ints, every_start: bool) -> tuple[Floats, Ints]:
    """At each end, TADF from 0 or its supremum over every start, and that start."""
    heights, masses = _points(z)
    path, starts = np.empty(len(ends)), np.empty(len(ends), np.int64)
    start = 0
    for i in range(len(ends)):
        b = ends[i]
        # The last best start is nearly best again, which spares most second passes.
        rise, weight = heights[b] - heights[start], masses[b] - masses[start]
        best = rise * abs(rise) / weight if weight > 0.0 else -math.inf
        if every_start:
            best, found = _scan_starts(heights, masses, b, m, best)
            start = found if found >= 0 else start
        path[i], starts[i] = 0.5 * signed_root(best), start
    return path, starts


@kernel
def live_path(z: Floats, m: int, ends: Ints) -> tuple[Floats, Ints]:
    """The live statistic with its end moved back to each of `ends`, and its start."""
    path, starts = np.empty(len(ends)), np.empty(len(ends), np.int64)
    for i in range(len(ends)):
        path[i], starts[i], _ = live(z[: ends[i] + 1], m)
    return path, starts
