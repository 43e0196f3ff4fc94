"""Which of a group of retimed draws reach a given value of the statistics in `tadf`.

A p-value needs no more than that, so nothing is divided and a search ends at the first window that does.
Answers hold a bit for each lane.
"""

import math

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.lanes import (
    EVERY_LANE,
    absolute,
    larger,
    load,
    new_table,
    same,
    store,
    to_bits,
    where,
)

TILE = 8


@kernel
def live_reaches(z: Floats, m: int, value: float) -> int:
    """Whether the live statistic is at least `value`."""
    size, score = len(z) - 1, 4.0 * value * abs(value)
    anchor, final = load(z, size - 1), load(z, size)
    total = squares = count = same(0.0)
    reached = count > 0.0
    for n in range(1, size + 1):
        first = load(z, size - n)
        offset, count = first - anchor, count + 1.0
        total, squares = total + offset, squares + offset * offset
        if n >= m:
            mass = squares + offset * (count * offset - 2.0 * total)
            rise = (final - first) * (final - first) - count
            reached = reached | ((final > first) & (mass > 0.0) & (rise * absolute(rise) >= score * mass))
    return to_bits(reached)


@kernel
def corrected_reaches(
    z: Floats, m: int, single: float, double: float, heights: Floats, masses: Floats
) -> int:
    """Whether STADF is at least `single` or GSTADF above `double`. The last two tables are scratch."""
    mass = count = same(0.0)
    for t in range(len(z)):
        square = load(z, t) * load(z, t)
        store(heights, t, square - count)
        store(masses, t, mass)
        mass, count = mass + square, count + 1.0

    # Most draws that pass do so from the start, or from the lowest point so far.
    single_score, score = 4.0 * single * abs(single), 4.0 * double * abs(double)
    lowest, lowest_mass = same(math.inf), same(0.0)
    reached = lowest < 0.0
    for b in range(m, len(z)):
        lower = load(heights, b - m) < lowest
        lowest = where(lower, load(heights, b - m), lowest)
        lowest_mass = where(lower, load(masses, b - m), lowest_mass)
        height, mass = load(heights, b), load(masses, b)
        rise, weight = height - lowest, mass - lowest_mass
        reached = reached | ((mass > 0.0) & (height * absolute(height) >= single_score * mass))
        reached = reached | ((weight > 0.0) & (rise * absolute(rise) > score * weight))
    return _search(heights, masses, len(z), m, score, to_bits(reached))


@kernel
def _search(heights: Floats, masses: Floats, rows: int, m: int, score: float, reached: int) -> int:
    """Add the lanes in which any window beats `score`, skipping the tiles of windows that cannot."""
    starts = rows - m
    tiles = (starts + TILE - 1) // TILE
    # For each tile of starts: its greatest depth, the greatest up to its end, and its last mass.
    depths, deepest, last_masses = new_table(tiles), new_table(tiles), new_table(tiles)
    so_far = same(-math.inf)
    for tile in range(tiles):
        if reached == EVERY_LANE:
            break
        near, far = tile * TILE, min(tile * TILE + TILE, starts)
        depth = top = same(-math.inf)
        for a in range(near, far):
            depth, top = larger(0.0 - load(heights, a), depth), larger(load(heights, a + m), top)
        so_far = larger(depth, so_far)
        store(depths, tile, depth)
        store(deepest, tile, so_far)
        store(last_masses, tile, load(masses, far - 1))
        first_mass = load(masses, near + m)
        for k in range(tile, -1, -1):
            # A bound on a negative score would need the longest window, and such a score is soon beaten.
            needed = score * (first_mass - load(last_masses, k)) if score > 0.0 else same(-math.inf)
            rise = top + load(deepest, k)
            if not to_bits(rise * absolute(rise) > needed) & ~reached:
                break
            depth = load(depths, k)
            rise = top + depth
            if not to_bits(rise * absolute(rise) > needed) & ~reached:
                continue
            for b in range(near + m, far + m):
                height, mass = load(heights, b), load(masses, b)
                rise = height + depth
                needed = score * (mass - load(last_masses, k)) if score > 0.0 else needed
                if to_bits(rise * absolute(rise) > needed) & ~reached:
                    for a in range(k * TILE, min(k * TILE + TILE, b - m + 1)):
                        rise, weight = height - load(heights, a), mass - load(masses, a)
                        reached |= to_bits((weight > 0.0) & (rise * absolute(rise) > score * weight))
    return reached
