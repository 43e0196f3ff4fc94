"""Checks a table of series, and names the column at fault."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.defaults import MIN_SIZE
from stadf.stats.errors import SampleError
from stadf.stats.results.display import plain
from stadf.stats.validate.date_index import TYPED, checked_index, holds_numeric_dates
from stadf.stats.validate.series import Sample, checked

if TYPE_CHECKING:
    import pandas as pd

Table = ArrayLike | Mapping[Any, ArrayLike]


class Panel(NamedTuple):
    """Series on the same dates, and the name of each."""

    names: tuple[Any, ...]
    samples: tuple[Sample, ...]

    @property
    def first(self) -> Sample:
        """Stands for all in what they share: their labels and their size."""
        return self.samples[0]

    @property
    def y(self) -> Floats:
        """A series to a row."""
        return np.array([sample.y for sample in self.samples])


def as_frame(table: Table) -> "pd.DataFrame":
    """Dates down the rows, oldest first, and a distinct name for each column."""
    import pandas as pd

    try:
        frame = table if isinstance(table, pd.DataFrame) else pd.DataFrame(table)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise SampleError(
            f"The series do not form a table ({error}). Pass a DataFrame with a column for each series."
        ) from None
    if len(frame) <= MIN_SIZE or not frame.shape[1]:
        raise SampleError(
            f"The table is too small: it has {len(frame)} rows and {frame.shape[1]} columns, and the tests "
            f"need {MIN_SIZE + 1} rows. Pass a longer history, or transpose it if its rows are the series."
        )
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()].tolist()[0]
        raise SampleError(f"Two columns are named {repeated!r}. Rename one, or drop it.")
    checked_index(frame.index)
    return _indexed_by_date(frame)


def _indexed_by_date(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Dates written as numbers take the place of row numbers. Every column of dates must ascend."""
    import pandas as pd

    numeric = [name for name, column in frame.items() if holds_numeric_dates(column)]
    for name, column in frame.items():
        if (name in numeric or pd.Index(column).inferred_type in TYPED) and not _ascends(column.dropna()):
            raise SampleError(
                f"Column {name!r} holds dates that are newest first, out of order or repeated. "
                f"Sort the rows with sort_values({name!r}), and keep one row for each date."
            )
    numbered = frame.index.name is None and frame.index.dtype.kind in "iu"
    return frame.set_index([numeric[0]]) if numeric and numbered and frame.shape[1] > 1 else frame


def _ascends(column: "pd.Series[Any]") -> bool:
    return column.is_monotonic_increasing and column.is_unique


def own_span(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """The column from its first value to its last, as numbers."""
    import pandas as pd

    present = np.flatnonzero(column.notna().to_numpy())
    if not len(present):
        raise SampleError("It is empty. Drop it.")
    column = column.iloc[present[0] : present[-1] + 1]
    if holds_numeric_dates(column):
        raise SampleError("It holds dates, written as numbers. Drop it, or use set_index().")
    if column.dtype.kind not in "bmM":
        try:
            return pd.to_numeric(column).astype(float)
        except (TypeError, ValueError):
            pass
    raise SampleError(
        "It does not hold numbers. Convert it or drop it; if it holds the dates, use set_index()."
    )


def checked_panel(table: Table, name: str) -> Panel:
    """Two or more series with a value on every date, each fit for the test called `name`."""
    frame = as_frame(table)
    names = tuple(frame.columns.tolist())
    if len(names) == 1:
        raise SampleError(
            f"A panel needs two series or more, and this has only the column {names[0]!r}. "
            f"Add columns, or test that one with stadf.{name.lower()}."
        )
    samples = []
    for title, (_, column) in zip(names, frame.items(), strict=True):
        try:
            span = own_span(column)
            if len(span) < len(frame):
                raise _ragged(frame, span)
            samples.append(checked(span, name))
        except SampleError as error:
            raise SampleError(f"Column {title!r}: {error}") from None
    return Panel(names, tuple(samples))


def _ragged(frame: "pd.DataFrame", span: "pd.Series[Any]") -> SampleError:
    daily = bool(getattr(frame.index, "is_normalized", False))
    first, last, start, end = plain([*span.index[[0, -1]], *frame.index[[0, -1]]], daily)
    return SampleError(
        f"It runs from {first} to {last}, but the panel runs from {start} to {end}. Drop the column, or keep "
        f"the {len(frame.dropna()):,} rows that all series share with frame.dropna(). "
        "stadf.summary tests each column over its own dates."
    )
