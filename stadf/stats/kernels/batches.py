"""One statistic on many samples, a row each, without returning to Python in between."""

import math

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.kernels.adf import gsadf, sadf
from stadf.stats.kernels.comparators import bz, sign_gsadf, sign_sadf
from stadf.stats.kernels.jit import kernel
from stadf.stats.kernels.profile import transform
from stadf.stats.kernels.regression import lagged_sup
from stadf.stats.kernels.tadf import gstadf, live, stadf


@kernel
def scaled_walks(steps: Floats, multipliers: Floats) -> Floats:
    """Each row of multipliers times the steps, cumulated from 0."""
    walks = np.empty((len(multipliers), len(steps) + 1))
    for row in range(len(walks)):
        level = walks[row, 0] = 0.0
        for t in range(len(steps)):
            level += steps[t] * multipliers[row, t]
            walks[row, t + 1] = level
    return walks


@kernel
def adf_rows(walks: Floats, m: int, every_start: bool) -> Floats:
    values = np.empty(len(walks))
    for row in range(len(walks)):
        values[row] = (gsadf(walks[row], m) if every_start else sadf(walks[row], m))[0]
    return values


@kernel
def lagged_rows(walks: Floats, m: int, lags: int, every_start: bool) -> Floats:
    values = np.empty(len(walks))
    for row in range(len(walks)):
        values[row] = lagged_sup(walks[row], m, lags, every_start)[0]
    return values


@kernel
def tadf_rows(walks: Floats, m: int, reaches: Floats, gaussian: bool, lags: int) -> Floats:
    """Rows STADF, GSTADF and live: the profile costs more than the three together."""
    values = np.empty((3, len(walks)))
    for row in range(len(walks)):
        z = transform(walks[row], reaches, gaussian, lags)[2]
        values[0, row] = stadf(z, m)[0]
        values[1, row] = gstadf(z, m, -math.inf)[0]
        values[2, row] = live(z, m)[0]
    return values


@kernel
def sign_rows(walks: Floats, m: int, every_start: bool) -> Floats:
    values = np.empty(len(walks))
    for row in range(len(walks)):
        values[row] = (sign_gsadf(walks[row], m) if every_start else sign_sadf(walks[row], m))[0]
    return values


@kernel
def bz_rows(walks: Floats, weights: Floats, m: int) -> Floats:
    values = np.empty(len(walks))
    for row in range(len(walks)):
        values[row] = bz(walks[row], weights, m)[0]
    return values
