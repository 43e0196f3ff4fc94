"""Tells a series of prices from one that a formula drew. On prices, each loop ends within a few steps."""

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel

# A move that differs from the last by less than this share repeats it, as on a line rounded to cents.
SAME_MOVE = 0.1
# The chance that a random walk of 30 steps turns less often than this is below 1e-12.
FEWEST_TURNS = 3
ROUNDING = 1e-14
EXACT_WAVE = 1e-9


@kernel
def has_noise(y: Floats) -> bool:
    """False for a smooth curve, whose moves hardly ever turn from growing to shrinking, and for a wave.

    Each step is judged on its own scale, so noise at the start counts however large a bubble grows.
    """
    turns, last_bend = 0, 0.0
    for t in range(1, len(y) - 1):
        before, after = y[t] - y[t - 1], y[t + 1] - y[t]
        bend = after - before
        if abs(bend) > SAME_MOVE * max(abs(before), abs(after)) + ROUNDING * abs(y[t]):
            turns += last_bend != 0.0 and (bend > 0.0) != (last_bend > 0.0)
            last_bend = bend
            if turns == FEWEST_TURNS:
                break
    if turns < FEWEST_TURNS:
        return False
    # In a sine or a zigzag two moves fix the next, so the Hankel matrix of any five is singular.
    for t in range(len(y) - 5):
        a, b, c = y[t + 1] - y[t], y[t + 2] - y[t + 1], y[t + 3] - y[t + 2]
        d, e = y[t + 4] - y[t + 3], y[t + 5] - y[t + 4]
        size = abs(a) + abs(b) + abs(c) + abs(d) + abs(e)
        a, b, c, d, e = a / size, b / size, c / size, d / size, e / size
        if abs(a * (c * e - d * d) - b * (b * e - c * d) + c * (b * d - c * c)) > EXACT_WAVE:
            return True
    return False
