"""Samples with random signs, and the nightly screen that is calibrated on them."""

import math

import numpy as np

from stadf.stats.arrays import Floats, Ints
from stadf.stats.kernels.adf import gsadf, sadf
from stadf.stats.kernels.jit import kernel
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
def screen_sample(
    y: Floats, moves: Floats, compound: bool, m: int, reaches: Floats, c_stadf: float, c_gstadf: float
) -> tuple[tuple[float, float, float, float, float], tuple[float, float], tuple[int, int, int, int], Floats]:
    """One night's work on one sample, in one call so that the GIL changes hands once.

    Returns SADF, GSADF, STADF, GSTADF and the live statistic; the corrected and live p-values;
    the chosen reach, GSTADF's first and last observation and the run-up's first; and eta.
    """
    eta, days, z, chosen = _retimed(y, reaches)
    single = stadf(z, m)[0]
    double, start, end = gstadf(z, m, -math.inf)
    current, runup, _ = live(z, m)
    bar = max(single / c_stadf, double / c_gstadf) - SLACK

    # Besag and Clifford's rule: a p-value is settled, at hits / draws, once it has enough hits.
    p_corrected = 0.0 if double > -math.inf else 1.0
    p_live = 0.0 if current > -math.inf else 1.0
    corrected_hits = live_hits = 0
    walk = np.empty(len(y))
    for draw in range(DRAWS):
        if p_corrected and p_live:
            break
        flip(moves, compound, np.int64(0), draw, walk)  # type: ignore[arg-type]
        z = _retimed(walk, reaches)[2]
        if not p_corrected and (stadf(z, m)[0] >= bar * c_stadf or gstadf(z, m, bar * c_gstadf)[2] > 0):
            corrected_hits += 1
            p_corrected = ENOUGH_HITS / (draw + 1) if corrected_hits == ENOUGH_HITS else 0.0
        if not p_live and live(z, m)[0] >= current - SLACK:
            live_hits += 1
            p_live = ENOUGH_HITS / (draw + 1) if live_hits == ENOUGH_HITS else 0.0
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
def _retimed(y: Floats, reaches: Floats) -> tuple[Floats, Ints, Floats, int]:
    """`profile.transform` at its defaults, which spares the nightly job compiling the options."""
    residuals, chosen = uniform_residuals(y, reaches)
    truncate(residuals)
    eta, days, z = retime(y, residuals, dot(residuals, residuals) / len(residuals))
    return eta, days, z, chosen
