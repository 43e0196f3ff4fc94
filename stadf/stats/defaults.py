"""The paper's choices of window and bandwidth, and the lengths that can be tested."""

import math
from functools import lru_cache

import numpy as np

from stadf.stats.array_types import Floats

# In differences: a sample has one value more.
MIN_SIZE = 30
MAX_SIZE = 100_000
LEVELS = (0.10, 0.05, 0.01)


def default_window(size: int) -> int:
    """floor(r0 T) with r0 = 0.01 + 1.8 / sqrt(T)."""
    # Without the nudge, rounding would turn an exact whole number into the one below.
    return int(0.01 * size + 1.8 * math.sqrt(size) + 1e-9)


@lru_cache(maxsize=1024)
def candidate_reaches(size: int, bandwidth: float | None = None) -> Floats:
    """Bandwidths times T: the one given, or those from T^-0.5 to T^-0.3 in steps of 0.01."""
    if bandwidth is None:
        count = int((size**-0.3 - size**-0.5) / 0.01) + 1
        bandwidths = size**-0.5 + 0.01 * np.arange(count)
    else:
        bandwidths = np.array([bandwidth])
    # Rounded, so that a whole number of observations does not come out just below itself.
    reaches: Floats = np.round(bandwidths * size, 9)
    return reaches
