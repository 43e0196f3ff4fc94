"""Brings a sample to the origin and unit that the other kernels expect."""

import math

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel

# Moves smaller than this share of the level are rounding error.
RESOLUTION = 1e-15


@kernel
def standardise(values: Floats) -> tuple[Floats, float]:
    """(values - values[0]) / unit, and the unit: a power of two, so that dividing rounds nothing.

    The unit is NaN if a value is not finite, and 0 if the sample is constant.
    """
    y = np.empty(len(values))
    largest = 0.0
    finite = True
    for t in range(len(values)):
        y[t] = values[t] - values[0]
        size = abs(y[t])
        finite &= size < 1e307
        largest = size if size > largest else largest
    if not finite:
        return y, math.nan
    if largest <= RESOLUTION * abs(values[0]) or largest < 1e-307:
        return y, 0.0
    unit = math.ldexp(1.0, math.frexp(largest)[1])
    inverse = 1.0 / unit
    for t in range(len(y)):
        y[t] *= inverse
    return y, unit
