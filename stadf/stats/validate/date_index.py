"""Recognises dates however they are written, and refuses an index that runs backward in time."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from stadf.stats.errors import SampleError

TYPED = ("datetime64", "datetime", "date", "period")
NUMBERS = ("integer", "floating", "mixed-integer-float")
# Numbers that can only be dates: YYYYMM, YYYYMMDD, and Unix time or longer stamps of digits.
STAMPS = ((180_001, 210_012), (18_000_101, 21_001_231), (1e8, np.inf))
YEARS = (1800, 2100)
TIME_NAME = re.compile(r"date|time|year|quarter|month|week|day|period", re.IGNORECASE)
# As a word of a column's name: "trade_date", but not "monthly".
TIME_COLUMN = re.compile(rf"(?:{TIME_NAME.pattern}|stamp)s?(?![a-z])", re.IGNORECASE)
FEWEST_DATES = 13
YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")
# 2023-07-20, 2023Q3, 2023M07, 2023-W29 and the like, whose numbers are in order of weight.
YEAR_FIRST = re.compile(r"(?:1[6-9]|20)\d\d(?:[-/. ]?[QMWHS]\d\d?|(?:[^\da-z]\d\d?){1,2}\D?)", re.IGNORECASE)
PART_FIRST = re.compile(r"([QMWHS]\d\d?)\W*(\d{4})", re.IGNORECASE)


def checked_index(index: Any) -> Any:
    """The index, unless it reads as dates or times that do not ascend."""
    if index.inferred_type in TYPED and not (index.is_monotonic_increasing and index.is_unique):
        raise SampleError(
            "The series' dates are out of order, missing or repeated. "
            "Sort it oldest first with sort_index(), and keep one value for each date."
        )
    if _runs_backward(index):
        raise SampleError(
            f"The series' labels read as dates or times that are newest first or out of order: they run "
            f"from {index[0]} to {index[-1]}. Put it oldest first: reverse it with .iloc[::-1], or parse the "
            "dates and use sort_index(). If the labels are not dates, use reset_index(drop=True)."
        )
    return index


def holds_numeric_dates(column: Any) -> bool:
    """Whether a Series of numbers, or of their digits, is dates and not a series to test.

    YYYYMMDD and YYYYMM show in the digits. Other stamps, and any under a name of time, must also move
    one way only, which no price does for long.
    """
    import pandas as pd

    if column.dtype.kind in "bcmM":
        return False
    try:
        values = pd.to_numeric(column.dropna()).to_numpy(dtype=float)
    except (TypeError, ValueError):
        return False
    # A stale quote can sit on a number that reads as a date.
    if not np.isfinite(values).all() or len(np.unique(values)) < FEWEST_DATES:
        return False
    steps, whole = np.diff(values), bool(np.all(values % 1 == 0))
    months, days, times = (whole and low <= values.min() and values.max() <= high for low, high in STAMPS)
    if months or days:
        month, day = (values // 100 % 100, values % 100) if days else (values % 100, np.ones(1))
        if np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)):
            return True
    named = bool(TIME_COLUMN.search(str(column.name)))
    return (times or named) and bool(np.all(steps > 0) or np.all(steps < 0))


def _runs_backward(index: Any) -> bool:
    if len(index) < 2:
        return False
    if index.nlevels > 1:
        # As in (asset, year, month): the first level that varies sets the order.
        levels = (index.get_level_values(level) for level in range(index.nlevels))
        return next((_runs_backward(level) for level in levels if level.nunique() > 1), False)
    kind = index.inferred_type
    if kind == "categorical":
        return _runs_backward(index.astype(object))
    if kind in NUMBERS:
        return not index.is_monotonic_increasing and _numbers_run_backward(index)
    if kind in (*TYPED, "timedelta64", "timedelta", "time"):
        return not index.is_monotonic_increasing and _mostly_descend(list(index.dropna()))
    return _text_runs_backward(index)


def _numbers_run_backward(index: Any) -> bool:
    """Row numbers descend once a newest-first file is put right, so they must not be taken for dates."""
    values = index.dropna().to_numpy(dtype=float)
    if not _mostly_descend(values.tolist()):
        return False
    counted = index.name is None and type(index).__name__ == "RangeIndex"
    spans = STAMPS if counted else (*STAMPS, YEARS)
    named = bool(TIME_NAME.search(str(index.name)))
    return named or any(low <= values.min() and values.max() <= high for low, high in spans)


def _text_runs_backward(index: Any) -> bool:
    """Whether every way to read the labels as dates has them in the wrong order."""
    import pandas as pd

    # Parsing is slow. Neighbours show the direction, and a spread shows a list that was sorted as text.
    positions = np.union1d(np.arange(min(len(index), 40)), np.linspace(0, len(index) - 1, 16).astype(int))
    texts = [str(label).strip() for label in index[positions].dropna()]
    if len(texts) < 2:
        return False
    with suppress(ValueError):
        return _numbers_run_backward(pd.Index([float(text) for text in texts], name=index.name))
    # Without its year, a date or a time of day comes round again, so one step back proves nothing.
    complete = all(YEAR.search(text) for text in texts)
    verdicts = [
        _mostly_descend(times) or (complete and any(b[:3] < a[:3] for a, b in pairwise(times)))
        for times in _readings([PART_FIRST.sub(r"\2\1", text) for text in texts], complete)
    ]
    return bool(verdicts) and all(verdicts)


def _readings(texts: list[str], complete: bool) -> Iterator[list[tuple[int, ...]]]:
    """Each way to read the texts as tuples that sort by time, and that begin with the day."""
    import pandas as pd

    if all(YEAR_FIRST.fullmatch(text) for text in texts):
        yield [tuple(map(int, re.findall(r"\d+", text))) for text in texts]
        return
    parsed = False
    for dayfirst in (False, True):
        with suppress(ValueError, OverflowError), warnings.catch_warnings(action="ignore"):
            stamps = pd.to_datetime(texts, format="mixed", dayfirst=dayfirst, utc=True).dropna()
            parsed = True
            yield [(*stamp.timetuple()[:6], stamp.microsecond) for stamp in stamps]
    if complete and not parsed:
        # Months in another language: the years still show the direction.
        yield [(int(YEAR.findall(text)[0]),) for text in texts]


def _mostly_descend(times: list[Any]) -> bool:
    return sum(b < a for a, b in pairwise(times)) > sum(b > a for a, b in pairwise(times))
