"""The odds of a 30% fall within 30 days, from daily closes."""

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.arrays import Floats, Ints
from stadf.stats.errors import SampleError
from stadf.stats.sample import checked_labels

FALL = 0.30
HORIZON = 30
LEAST_CLOSES = 61
MOST_CLOSES = 366
USUAL_RATE = 0.26
_WEIGHTS = (3.49, 0.55, 1.19, 0.50)
_TICKS = 2.0**40


def fall_odds(closes: ArrayLike) -> float:
    """The chance that some close in the next 30 days is 30% or more below the last one."""
    checked_labels(closes)
    values = np.asarray(closes, np.float64)[-MOST_CLOSES:]
    if len(values) < LEAST_CLOSES or not (values > 0).all() or not np.isfinite(values).all():
        raise SampleError(f"The odds need at least {LEAST_CLOSES} positive, finite closes.")
    return float(odds_of(inputs(values, np.array([0]), np.array([len(values) - 1])))[0])


def inputs(closes: Floats, starts: Ints, ends: Ints) -> Floats:
    """A row of the model's inputs for each closes[start : end + 1]."""
    logs = np.log(closes)
    returns = np.diff(logs)
    columns = []
    for days in (30, 365):
        since = np.maximum(starts, ends - days)
        variance = _means(returns**2, since, ends) - _means(returns, since, ends) ** 2
        columns.append(np.log(np.maximum(variance, 0.005**2)) / 2)
    columns.append(np.clip(logs[ends] - _means(logs, np.maximum(starts, ends - 199), ends + 1), 0, 2.5))
    return np.column_stack(columns)


def odds_of(rows: Floats) -> Floats:
    score = _WEIGHTS[0] + sum(weight * column for weight, column in zip(_WEIGHTS[1:], rows.T, strict=True))
    return np.asarray(np.clip(1 / (1 + np.exp(-score)), 0.01, 0.9))


def _means(values: Floats, starts: Ints, ends: Ints) -> Floats:
    # Running sums of whole numbers are exact, so a mean does not depend on where the series begins.
    sums = np.concatenate(([0], np.rint(values * _TICKS).astype(np.int64).cumsum()))
    return np.asarray((sums[ends] - sums[starts]) / _TICKS / (ends - starts))
