"""Checks a series before any arithmetic, and says what to do about one that cannot be tested."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.defaults import MAX_SIZE, MIN_SIZE
from stadf.stats.errors import SampleError
from stadf.stats.kernels.noise import has_noise
from stadf.stats.kernels.scaling import standardise
from stadf.stats.results.display import plain
from stadf.stats.validate.date_index import checked_index

if TYPE_CHECKING:
    import pandas as pd

# A stale quote with so few moves can look smooth by chance, so it is not taken for a formula.
FEW_MOVES = range(2, 16)


class Sample(NamedTuple):
    """`values` as given, and `y` = (values - values[0]) / unit. `labels` is a Series' index."""

    values: Floats
    y: Floats
    unit: float
    labels: Any

    @property
    def size(self) -> int:
        """T, the number of differences."""
        return len(self.y) - 1

    @property
    def is_daily(self) -> bool:
        """Whether the labels are timestamps that all fall on midnight."""
        return bool(getattr(self.labels, "is_normalized", False))

    def label(self, position: int) -> Any:
        return position if self.labels is None else self.labels[position]

    def written(self, position: int) -> str:
        return str(plain(self.label(position), self.is_daily))

    def plain(self, record: dict[str, Any]) -> dict[str, Any]:
        """The record in JSON types."""
        return {name: plain(value, self.is_daily) for name, value in record.items()}

    def frame(self, columns: Mapping[Any, Any]) -> "pd.DataFrame":
        """A copy of the columns under the sample's labels."""
        import pandas as pd

        return pd.DataFrame(dict(columns), index=self.labels, copy=True)

    def series(self, values: Floats, name: str) -> "pd.Series[float]":
        """A copy of values, one for each observation, under the sample's labels."""
        import pandas as pd

        return pd.Series(values, index=self.labels, name=name, dtype=float, copy=True)


def checked(series: ArrayLike, name: str = "SADF") -> Sample:
    """A private copy of the series, fit for every test. An error speaks of the one called `name`."""
    sample = standardised(series)
    if not has_noise(sample.y) and np.count_nonzero(np.diff(sample.y)) not in FEW_MOVES:
        raise undefined(name)
    return sample


def standardised(series: ArrayLike, shortest: int = MIN_SIZE) -> Sample:
    """A private copy of a finite series that moves, with `shortest` differences or more."""
    values = as_floats(series, shortest)
    labels = checked_labels(series)
    y, unit = standardise(values)
    if math.isnan(unit):
        raise _not_finite(values, labels)
    if unit == 0.0:
        raise SampleError(
            f"The series is constant at {values[0]:g}, so it has no moves to test. "
            "Check that the right column was passed, and that rounding has not erased its digits."
        )
    return Sample(values, y, unit, labels)


def as_floats(series: ArrayLike, shortest: int = MIN_SIZE) -> Floats:
    """A new one-dimensional array of a length that can be tested."""
    try:
        masked = isinstance(series, np.ma.MaskedArray)
        raw = np.ma.filled(np.ma.asarray(series, float), np.nan) if masked else np.asarray(series)
        if raw.dtype.kind in "bcmM":
            raise TypeError(f"it holds {raw.dtype.name} values")
        values = np.array(raw, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise SampleError(
            f"The series is not a sequence of real numbers ({error}). Pass prices as a list, array or Series."
        ) from None
    if values.ndim != 1:
        raise SampleError(
            f"The series must be one-dimensional, but its shape is {values.shape}. "
            "Pass one column at a time, such as frame['close'] or array[:, 0]."
        )
    if len(values) <= shortest:
        raise SampleError(
            f"The series is too short: it has {len(values)} values and the tests need {shortest + 1}. "
            "Pass a longer history."
        )
    if len(values) > MAX_SIZE + 1:
        raise SampleError(
            f"The series is too long: it has {len(values):,} values and the limit is {MAX_SIZE + 1:,}. "
            "Test a part of it, or resample it to a lower frequency."
        )
    return values


def require_positive(prices: Floats) -> None:
    if prices.min() <= 0.0:
        position = int(np.argmax(prices <= 0.0))
        raise SampleError(
            f"Log returns need positive prices, but the value at position {position} is "
            f"{prices[position]:g}. Pass prices rather than their logs, and drop any that were rounded to 0."
        )


def undefined(name: str) -> SampleError:
    return SampleError(
        f"{name} is undefined on this series: it is flat nearly throughout, or follows a formula with no "
        "noise. Test a stretch in which the price moves."
    )


def checked_labels(series: object) -> Any:
    """A Series' index, whose dates must ascend; None for anything else."""
    index = getattr(series, "index", None)
    return checked_index(index) if hasattr(index, "is_monotonic_increasing") else None


def _not_finite(values: Floats, labels: Any) -> SampleError:
    bad = np.flatnonzero(~np.isfinite(values))
    if not len(bad):
        return SampleError("The series' values are too large to subtract. Divide it by a constant.")
    where = f"position {bad[0]}" if labels is None else f"{labels[bad[0]]}"
    kind = "NaN" if np.isnan(values[bad[0]]) else "infinite"
    return SampleError(
        f"The series is {kind} at {where} ({len(bad)} of {len(values)} values are not finite). "
        "Drop those rows; filling them in would invent returns. The log of 0 or less also causes this."
    )
