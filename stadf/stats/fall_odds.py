"""The odds of a 30% fall within 30 days, from daily closes."""

import json
import warnings
from collections.abc import Sequence, Sized
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats, Ints
from stadf.stats.errors import SampleError

FALL = 0.30
HORIZON = 30
LEAST_CLOSES = 61
MOST_CLOSES = 366

_FIT = json.loads((files("stadf.stats") / "tables" / "odds.json").read_text(encoding="utf-8"))
# The intercept, then a slope for each column of `inputs`.
WEIGHTS: tuple[float, ...] = tuple(_FIT["weights"])
# How often such a fall followed any of the days that the model was fitted on.
USUAL_RATE: float = _FIT["usual_rate"]

# One jump, bad print or change of units must not set the odds for a year.
_LARGEST_MOVE = 0.3
_LEAST_MOVE = 0.005
_LARGEST_RUN_UP = 2.5
# Days that the formula put beyond these were followed by falls no more surely than days at them.
_BOUNDS = (0.02, 0.7)
_TICKS = 2.0**40


def fall_odds(closes: ArrayLike) -> float:
    """The chance that some close in the next 30 days is 30% or more below the last one.

    Parameters
    ----------
    closes : array_like
        At least 61 daily closing prices, oldest first, and not their logs. The last 366 are used.

    Returns
    -------
    float
        From 0.02 to 0.7. Such a fall followed about a quarter of the days that the model was fitted on.

    Raises
    ------
    SampleError
        If the closes are too few, not finite, not positive, or dated out of order.

    Warns
    -----
    UserWarning
        If the closes are dated, and the dates are not those of a market that trades every day.

    Notes
    -----
    The model is a logistic regression on the mean size of the daily move over 30 and 365 days, and on how
    far the price is above its 200-day mean. Most of its skill is volatility: large rises follow high odds
    too. Its AUC is about 0.7, so read the result to the nearest 0.05 at best.

    It was fitted on daily prices of crypto coins, and means nothing for other assets, other frequencies or
    pegs. After a redenomination, pass only the closes in the new units.

    Examples
    --------
    >>> import numpy as np
    >>> from stadf.stats.fall_odds import fall_odds
    >>> calm = 100 * 1.02 ** (np.arange(400) % 2)
    >>> round(fall_odds(calm), 1)
    0.1
    >>> boom = np.append(calm, 100 * 1.2 ** np.arange(1, 11))
    >>> round(fall_odds(boom), 1)
    0.3
    """
    values = _checked(closes)[-MOST_CLOSES:]
    return float(odds_of(inputs(values, np.array([0]), np.array([len(values) - 1])))[0])


def inputs(closes: Floats, starts: Ints, ends: Ints) -> Floats:
    """A row of the model's inputs for each closes[start : end + 1]."""
    logs = np.log(closes)
    moves = np.minimum(np.abs(np.diff(logs)), _LARGEST_MOVE)
    sizes = [_means(moves, np.maximum(starts, ends - days), ends) for days in (30, 365)]
    run_up = logs[ends] - _means(logs, np.maximum(starts, ends - 199), ends + 1)
    return np.column_stack((*np.log(np.maximum(sizes, _LEAST_MOVE)), np.clip(run_up, 0, _LARGEST_RUN_UP)))


def odds_of(rows: Floats, weights: Sequence[float] = WEIGHTS) -> Floats:
    # A matrix product may round one row differently from many.
    score = weights[0] + sum(weight * column for weight, column in zip(weights[1:], rows.T, strict=True))
    return np.asarray(np.clip(1 / (1 + np.exp(-score)), *_BOUNDS))


def _means(values: Floats, starts: Ints, ends: Ints) -> Floats:
    # Running sums of whole numbers are exact, so a mean does not depend on where the series begins.
    sums = np.concatenate(([0], np.rint(values * _TICKS).astype(np.int64).cumsum()))
    return np.asarray((sums[ends] - sums[starts]) / _TICKS / (ends - starts))


def _checked(closes: ArrayLike) -> Floats:
    # This loads numba, which a night with nothing to measure does without.
    from stadf.stats.validate.series import as_floats, checked_labels, require_positive

    flat = isinstance(closes, list | tuple) or getattr(closes, "ndim", None) == 1
    if flat and isinstance(closes, Sized) and len(closes) < LEAST_CLOSES:
        raise _too_few(len(closes))
    values, labels = as_floats(closes), checked_labels(closes)
    if len(values) < LEAST_CLOSES:
        raise _too_few(len(values))
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        kind = "NaN" if np.isnan(values[bad[0]]) else "infinite"
        where = f"position {bad[0]}" if labels is None else labels[bad[0]]
        raise SampleError(
            f"The closes must be finite, but the one at {where} is {kind}. "
            "Drop the days that have no price; filling them in would invent returns."
        )
    require_positive(values)
    if not _could_be_daily(labels):
        warnings.warn(
            "These dates are not those of a market that trades every day. The odds were fitted on daily "
            "prices of crypto coins, and mean nothing for other series.",
            stacklevel=3,
        )
    return values


def _too_few(count: int) -> SampleError:
    return SampleError(
        f"The series is too short: {count} closes are too few for the odds, which need {LEAST_CLOSES}. "
        "Pass a longer history of daily closes."
    )


def _could_be_daily(labels: Any) -> bool:
    if labels is None or labels.inferred_type not in ("datetime64", "datetime", "date", "period"):
        return True
    times = (labels.to_timestamp() if labels.inferred_type == "period" else labels)[-MOST_CLOSES:]
    days_apart = (times[-1] - times[0]).total_seconds() / 86400 / (len(times) - 1)
    return bool(0.99 < days_apart <= 4 / 3)
