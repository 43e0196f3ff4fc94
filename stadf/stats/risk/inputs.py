"""Checks the closes and the amounts that `book_risk` is given, and names what is at fault."""

import math
from collections import defaultdict
from collections.abc import Container, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stadf.stats.array_types import Floats, Ints
from stadf.stats.errors import SampleError
from stadf.stats.risk.filtering import MAX_DAYS
from stadf.stats.validate.date_index import TYPED, checked_index

_MOST_NAMED = 10


def checked_closes(closes: pd.DataFrame) -> dict[Any, Floats]:
    """Each coin's close on every calendar day, or NaN. Rows without dates are taken for successive days."""
    if not isinstance(closes, pd.DataFrame) or closes.empty:
        raise SampleError("closes must be a DataFrame with a row for each day and a column for each coin.")
    if not closes.columns.is_unique:
        repeated = listed(closes.columns[closes.columns.duplicated()].unique().tolist())
        raise SampleError(f"More than one column of closes is named {repeated}. Rename or drop the others.")
    days, table = _day_numbers(closes.index), _numbers(closes)
    if (wrong := (table <= 0) | np.isinf(table)).any():
        row, column = np.argwhere(wrong)[0]
        raise SampleError(
            f"Column {closes.columns.tolist()[column]!r} has the close {table[row, column]:g} at "
            f"{_written(closes.index[row])}. Pass prices above zero, not logs or returns, and NaN for none."
        )
    kept = days > days[-1] - MAX_DAYS
    days = days[kept] - days[kept][0]
    calendar = np.full((table.shape[1], days[-1] + 1), np.nan)
    calendar[:, days] = table[kept].T
    return dict(zip(closes.columns.tolist(), calendar, strict=True))


def checked_values(values: "Mapping[Any, float] | pd.Series[Any]", coins: Container[Any]) -> dict[Any, float]:
    """Money by coin, in an order of its own. A coin that a Series names twice is netted."""
    if not isinstance(values, Mapping | pd.Series) or not len(values):
        raise SampleError("values must be a dict or Series of money by coin, such as {'BTC': 1_000_000}.")
    if unknown := [name for name, _ in values.items() if name not in coins]:
        raise SampleError(
            f"closes has no column for {listed(unknown)}. Add the prices, or use its columns' names."
        )
    if wrong := [name for name, value in values.items() if not _is_amount(value)]:
        raise SampleError(
            f"The amount of {listed(wrong)} is NaN, infinite or not a number. "
            "Give each position's value in money, negative for a short."
        )
    parts = defaultdict(list)
    for name, value in values.items():
        parts[name].append(float(value))
    return {name: math.fsum(parts[name]) for name in sorted(parts, key=str)}


def listed(names: list[Any]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(repr, names[:_MOST_NAMED])) + more


def _is_amount(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool) and math.isfinite(value)


def _numbers(closes: pd.DataFrame) -> Floats:
    if all(dtype.kind in "fiu" for dtype in closes.dtypes):
        return closes.to_numpy(dtype=float, na_value=np.nan)
    return np.column_stack([_column(name, column) for name, column in closes.items()])


def _column(name: Any, column: "pd.Series[Any]") -> Floats:
    if column.dtype.kind not in "bmM":
        with suppress(TypeError, ValueError):
            return np.asarray(pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan))
    raise SampleError(
        f"Column {name!r} does not hold numbers. Convert or drop it; if it holds the dates, use set_index()."
    )


def _day_numbers(index: "pd.Index[Any]") -> Ints:
    if (stamps := _timestamps(index)) is None:
        checked_index(index)
        return np.arange(len(index))
    if stamps.hasnans:
        raise SampleError(f"Row {stamps.isna().argmax():,} of closes has no date. Give it one, or drop it.")
    days = stamps.tz_localize(None).to_numpy().astype("datetime64[D]").astype(np.int64)
    if len(wrong := np.flatnonzero(np.diff(days) <= 0)):
        before, after = map(_written, stamps[wrong[0] : wrong[0] + 2])
        raise SampleError(
            f"The days of closes are out of order or repeated: {after} follows {before}. "
            "Sort it oldest first with sort_index(), and keep one close for each day."
        )
    return days


def _timestamps(index: "pd.Index[Any]") -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index
    if index.inferred_type in (*TYPED, "string"):
        with suppress(ValueError):
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", utc=True))
    return None


def _written(label: object) -> str:
    return str(label).removesuffix("+00:00").removesuffix(" 00:00:00")
