"""Samples with random signs, and the nightly screen that is calibrated on them."""

import math

import numpy as np
from numpy.typing import NDArray

from stadf.stats.array_types import Floats, Ints
from stadf.stats.kernels.adf import gsadf, sadf
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.lane_profile import choose_reaches, flip_lanes, residual_lanes, retime_lanes
from stadf.stats.kernels.lane_tadf import corrected_reaches, live_reaches
from stadf.stats.kernels.lanes import WIDTH, new_table
from stadf.stats.kernels.profile import dot, retime, truncate, uniform_residuals
from stadf.stats.kernels.tadf import gstadf, live, stadf

DRAWS = 999
ENOUGH_HITS = 10
# A draw this close to the observed statistic differs from it by rounding, and reaches it.
SLACK = 1e-9


@kernel
def _random_bits(seed: int, draw: int, word: int) -> np.uint64:
    """64 signs: the SplitMix64 hash of their position, so no state is shared between threads."""
    bits = np.uint64(seed) * np.uint64(0xD1342543DE82EF95) + np.uint64((draw << 20) + word + 1)
    bits *= np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def flip(moves: Floats, compound: bool, seed: int, draw: int, walk: Floats) -> None:
    """Fill `walk` by taking each step from a random one of the two rows of `moves`.

    The rows are differences and their negatives or, to `compound`, price ratios and their inverses.
    """
    size = len(walk) - 1
    level, walk[0] = 1.0 if compound else 0.0, 0.0
    for word in range((size + 63) // 64):
        bits = _random_bits(seed, draw, word)
        for t in range(64 * word, min(64 * word + 64, size)):
            move = moves[bits & np.uint64(1), np.uint64(t)]
            bits >>= np.uint64(1)
            if compound:
                level *= move
                walk[np.uint64(t + 1)] = level - 1.0
            else:
                level += move
                walk[np.uint64(t + 1)] = level


@kernel
def flipped_walks(moves: Floats, compound: bool, seed: int, first: int, count: int) -> Floats:
    """Draws `first` onward, one to a row."""
    walks = np.empty((count, moves.shape[1] + 1))
    for row in range(count):
        flip(moves, compound, seed, first + row, walks[row])
    return walks


@kernel
def sign_table(size: int) -> NDArray[np.uint8]:
    """The signs of `flip` at seed 0, by group of draws and by step. A byte holds a bit for each lane."""
    signs = np.zeros(((DRAWS + WIDTH - 1) // WIDTH, size), np.uint8)
    for draw in range(len(signs) * WIDTH):
        for t in range(size):
            bit = (_random_bits(0, draw, t // 64) >> np.uint64(t % 64)) & np.uint64(1)
            signs[draw // WIDTH, t] |= bit << np.uint64(draw % WIDTH)
    return signs


@kernel
def screen_sample(
    y: Floats,
    moves: Floats,
    compound: bool,
    m: int,
    reaches: Floats,
    signs: NDArray[np.uint8],
    c_stadf: float,
    c_gstadf: float,
) -> tuple[tuple[float, float, float, float, float], tuple[float, float], tuple[int, int, int, int], Floats]:
    """One night's work on one sample, in one call so that the GIL changes hands once.

    `signs` is a `sign_table` at least as long. Returns SADF, GSADF, STADF, GSTADF and the live statistic;
    the corrected and live p-values; the chosen reach, GSTADF's first and last observation and the run-up's
    first; and eta.
    """
    eta, days, z, chosen = _retimed(y, reaches)
    single = stadf(z, m)[0]
    double, start, end = gstadf(z, m, -math.inf)
    current, runup, _ = live(z, m)
    bar = max(single / c_stadf, double / c_gstadf) - SLACK

    p_corrected = 0.0 if double > -math.inf else 1.0
    p_live = 0.0 if current > -math.inf else 1.0
    # A plain 0 would make numba compile `_count` twice.
    corrected_hits = live_hits = int(np.int64(0))
    rows, padded = len(y), len(y) + 2 * min(int(reaches[-1]), len(y) - 1)
    walks, retimed, residuals = new_table(rows), new_table(rows), new_table(rows)
    xx, xd = new_table(padded), new_table(padded)
    for group in range(len(signs)):
        if p_corrected and p_live:
            break
        flip_lanes(moves, compound, signs[group], walks, xx, xd)
        picked, doubtful = choose_reaches(walks, xx, xd, reaches)
        residual_lanes(walks, xx, xd, picked, residuals)
        retime_lanes(walks, residuals, retimed)
        for lane in range(WIDTH):
            if (doubtful >> lane) & 1:
                for t in range(rows):
                    z[t] = walks[t, lane]
                z = _retimed(z, reaches)[2]
                for t in range(rows):
                    retimed[t, lane] = z[t]
        if not p_corrected:
            reached = corrected_reaches(retimed, m, bar * c_stadf, bar * c_gstadf, xx, xd)
            corrected_hits, p_corrected = _count(corrected_hits, reached, group)
        if not p_live:
            live_hits, p_live = _count(live_hits, live_reaches(retimed, m, current - SLACK), group)
    return (
        (sadf(y, m)[0], gsadf(y, m)[0], single, double, current),
        (
            p_corrected if p_corrected else (corrected_hits + 1) / (DRAWS + 1),
            p_live if p_live else (live_hits + 1) / (DRAWS + 1),
        ),
        (chosen, days[start], days[end], days[runup]),
        eta,
    )


@kernel
def _count(hits: int, reached: int, group: int) -> tuple[int, float]:
    """Add a group's hits in the order of its draws, and give the p-value if that settles it, else 0.

    By Besag and Clifford's rule a p-value is settled, at hits / draws, once it has enough hits.
    """
    for lane in range(min(WIDTH, DRAWS - group * WIDTH)):
        hits += (reached >> lane) & 1
        if hits == ENOUGH_HITS:
            return hits, ENOUGH_HITS / (group * WIDTH + lane + 1)
    return hits, 0.0


@kernel
def _retimed(y: Floats, reaches: Floats) -> tuple[Floats, Ints, Floats, int]:
    """`profile.transform` at its defaults, which spares the nightly job compiling the options."""
    residuals, chosen = uniform_residuals(y, reaches)
    truncate(residuals)
    eta, days, z = retime(y, residuals, dot(residuals, residuals) / len(residuals))
    return eta, days, z, chosen
