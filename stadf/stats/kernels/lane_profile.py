"""`flips.flip` and `profile.transform` at its defaults, for a group of draws at once.

Tables have a row for each observation and a lane for each draw. Whatever is rounded to a day is worked out
in the same order as in `profile`, so that it falls on the same day.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.lanes import (
    EVERY_LANE,
    WIDTH,
    Lanes,
    absolute,
    ceiling,
    larger,
    load,
    multiply_add,
    root,
    same,
    store,
    to_bits,
    to_mask,
    where,
)
from stadf.stats.kernels.profile import TIE

# The product of two sums of squares below this cannot overflow.
HUGE = 1e150


@kernel
def flip_lanes(
    moves: Floats, compound: bool, signs: NDArray[np.uint8], y: Floats, xx: Floats, xd: Floats
) -> None:
    """Fill `y` with walks, and `xx` and `xd` with their running sums, padded alike at both ends."""
    size = len(y) - 1
    pad = (len(xx) - size - 1) // 2
    level = same(1.0 if compound else 0.0)
    last = sum_xx = sum_xd = same(0.0)
    store(y, 0, last)
    for t in range(pad + 1):
        store(xx, t, sum_xx)
        store(xd, t, sum_xd)
    for t in range(size):
        move = where(to_mask(signs[t]), same(moves[1, t]), same(moves[0, t]))
        if compound:
            level = level * move
            value = level - 1.0
        else:
            value = level = level + move
        sum_xx, sum_xd, last = sum_xx + last * last, sum_xd + last * (value - last), value
        store(y, t + 1, value)
        store(xx, pad + t + 1, sum_xx)
        store(xd, pad + t + 1, sum_xd)
    for t in range(pad + size + 1, len(xx)):
        store(xx, t, sum_xx)
        store(xd, t, sum_xd)


@kernel
def choose_reaches(y: Floats, xx: Floats, xd: Floats, reaches: Floats) -> tuple[Lanes, int]:
    """Each lane's cross-validated reach, and a bit for each lane whose reach cannot be trusted.

    Division is the slowest step, so two candidates share one. That fails, visibly, where a day's neighbours
    are all 0.
    """
    size = len(y) - 1
    pad = (len(xx) - size - 1) // 2
    chosen, least = same(min(int(reaches[0]), size)), same(math.inf)
    sound = load(xx, len(xx) - 1) < HUGE
    for candidate in range(0, len(reaches), 2):
        near = min(int(reaches[candidate]), size)
        far = min(int(reaches[min(candidate + 1, len(reaches) - 1)]), size)
        near_error = far_error = same(0.0)
        for t in range(size):
            at = pad + t
            before, after = load(xx, at), load(xx, at + 1)
            near_xx = (before - load(xx, at - near)) + (load(xx, at + near + 1) - after)
            far_xx = (before - load(xx, at - far)) + (load(xx, at + far + 1) - after)
            before, after = load(xd, at), load(xd, at + 1)
            near_xd = (before - load(xd, at - near)) + (load(xd, at + near + 1) - after)
            far_xd = (before - load(xd, at - far)) + (load(xd, at + far + 1) - after)
            level = load(y, t)
            share, fall = level / (near_xx * far_xx), level - load(y, t + 1)
            near_miss = multiply_add(near_xd * far_xx, share, fall)
            far_miss = multiply_add(far_xd * near_xx, share, fall)
            near_error = multiply_add(near_miss, near_miss, near_error)
            far_error = multiply_add(far_miss, far_miss, far_error)
        sound = sound & (near_error + far_error < math.inf)
        better = near_error < least * TIE
        chosen, least = where(better, same(near), chosen), where(better, near_error, least)
        better = far_error < least * TIE
        chosen, least = where(better, same(far), chosen), where(better, far_error, least)
    return chosen, EVERY_LANE - to_bits(sound)


@kernel
def residual_lanes(y: Floats, xx: Floats, xd: Floats, chosen: Lanes, residuals: Floats) -> None:
    """Fill `residuals` with those of the local regression at each lane's reach."""
    size = len(y) - 1
    pad = (len(xx) - size - 1) // 2
    reaches, masks, count = np.empty(WIDTH, np.int64), np.empty(WIDTH, np.int64), 0
    for reach in range(pad + 1):
        mask = to_bits(chosen == reach)
        if mask:
            reaches[count], masks[count], count = reach, mask, count + 1
    zero = same(0.0)
    for t in range(size):
        at, squares, products = pad + t, zero, zero
        # The lanes share a few reaches, so blending whole rows is quicker than picking single values.
        for k in range(count):
            since, until, lanes = at - reaches[k], at + reaches[k] + 1, to_mask(masks[k])
            squares = where(lanes, load(xx, until) - load(xx, since), squares)
            products = where(lanes, load(xd, until) - load(xd, since), products)
        level = load(y, t)
        store(residuals, t, load(y, t + 1) - level - where(squares > 0.0, products / squares, zero) * level)


@kernel
def thresholds(residuals: Floats, size: int) -> Lanes:
    """psi of `profile.truncate`."""
    run = round(0.1 * size)
    total = squares = same(0.0)
    for t in range(run):
        entering = load(residuals, t)
        total, squares = total + entering, squares + entering * entering
    widest = squares * run - total * total
    for t in range(size - run):
        entering, leaving = load(residuals, t + run), load(residuals, t)
        total, squares = total + (entering - leaving), squares + (entering * entering - leaving * leaving)
        widest = larger(squares * run - total * total, widest)
    return math.pow(size, 1 / 7) * root(larger(widest, same(0.0)) / (run * (run - 1)))


@kernel
def retime_lanes(y: Floats, residuals: Floats, z: Floats) -> None:
    """Fill `z` as `profile.retime` does after truncation. This overwrites the residuals."""
    size = len(y) - 1
    threshold = thresholds(residuals, size)
    total = zero = same(0.0)
    for t in range(size):
        residual = load(residuals, t)
        total = total + where(absolute(residual) < threshold, residual * residual, zero)
        store(residuals, t, total)
    variance = total / size
    usable = (variance > 0.0) & (variance < math.inf)
    # Each day is put on the first step that it can supply, and the steps left empty repeat the one before.
    steps = residuals
    store(z, 0, zero)
    for t in range(size):
        store(steps, t, where(usable, ceiling(load(residuals, t) / total * size), zero))
        store(z, t + 1, same(math.nan))
    for t in range(size):
        for lane in range(WIDTH):
            z[np.uint64(np.int64(steps[t, lane])), lane] = y[t + 1, lane]
    scale = where(usable, 1.0 / root(variance), zero)
    latest = load(z, 0)
    store(z, 0, zero)
    for t in range(1, size + 1):
        value = load(z, t)
        latest = where(value == value, value, latest)
        store(z, t, latest * scale)
