"""Tell a peg by its prices, whatever its name."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stadf.stats.array_types import Floats, Ints
from stadf.stats.price_shapes import PEG_BAND as PEG_BAND
from stadf.stats.price_shapes import looks_pegged as looks_pegged

# This many closes running inside the band show where a peg stood.
HELD_CLOSES = 20
_LAG = 10


def pegged_spans(closes: Floats, starts: Ints, ends: Ints) -> NDArray[np.bool_]:
    """`looks_pegged` for each closes[start:end], none of them empty."""
    # Two closes that are a band apart hold an outlier, and an outlier is in two such pairs at most.
    # That rules out nearly every span of a coin without sorting it.
    early, late = closes[:-_LAG], closes[_LAG:]
    apart = np.maximum(early, late) >= PEG_BAND * np.minimum(early, late)
    before = np.concatenate(([0], apart.cumsum(), np.zeros(_LAG, np.int64)))
    pegged = before[np.maximum(ends - _LAG, starts)] - before[starts] <= 4 * ((ends - starts - 1) // 20)
    for i in np.flatnonzero(pegged):
        pegged[i] = looks_pegged(closes[starts[i] : ends[i]])
    return np.asarray(pegged)


def is_regaining_peg(earlier: Floats, close: float) -> bool:
    """Whether the price once held still at or above this close, give or take the band."""
    if len(earlier) < HELD_CLOSES:
        return False
    runs = sliding_window_view(earlier, HELD_CLOSES)
    highs, lows = runs.max(axis=1), runs.min(axis=1)
    return bool(((highs < PEG_BAND * lows) & (close <= PEG_BAND * highs)).any())
