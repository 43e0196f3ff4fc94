"""The running sum of moves over their recent volatility (Astill, Harvey, Leybourne, Taylor and Zu)."""

import math

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel


@kernel
def cusum(y: Floats, training: int, weights: Floats) -> Floats:
    """The sum up to each observation, NaN for the first `training`.

    weights[s] is the share, in a move's variance, of the squared move s steps before it.
    """
    path = np.empty(len(y))
    for t in range(training):
        path[t] = math.nan
    total = 0.0
    for t in range(training, len(y)):
        variance = 0.0
        for back in range(len(weights)):
            step = y[t - back] - y[t - back - 1]
            variance += weights[back] * step * step
        if variance > 0.0:
            total += (y[t] - y[t - 1]) / math.sqrt(variance)
        path[t] = total
    return path
