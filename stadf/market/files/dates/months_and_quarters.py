"""Months and quarters whose spelling only the whole column settles, such as 1901.1 or Jan-90."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from datetime import UTC, date, datetime
from functools import partial
from itertools import pairwise

from stadf.market.files.dates.month_names import month_of
from stadf.market.files.dates.parse_cell import full_year, is_date

#: The first day of the period that a cell names, or None.
Reader = Callable[[str], date | None]

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[.,:/ -](?P<part>\d\d?)")
_YEAR_LAST = re.compile(r"(?P<part>\d\d?)[.,:/ -](?P<year>\d{4}|\d\d)")
_JOINED = re.compile(r"(?P<year>\d{4})(?P<part>0?\d)")
_DECIMAL = re.compile(r"(\d{4})(?:[.,](\d+))?")
_NAMED = re.compile(r"([^\W\d_]+)[ ./'-]*(\d\d)|(\d\d)[ ./-]*([^\W\d_]+)")


def read_periods(cells: Collection[str]) -> tuple[dict[str, date], str] | None:
    """Each cell's day and the spelling's name, if one reading alone gives a run of periods."""
    readings = {}
    for name, step, read in _READERS:
        days = {cell: day for cell in cells if (day := read(cell))}
        # A few cells that are no dates at all are refused later, by their line.
        if 10 * len(days) < 9 * len(cells) or any(is_date(cell) for cell in cells if cell not in days):
            continue
        if (share := _regularity(days.values(), step)) >= 0.8:
            readings[tuple(days.values())] = ((len(days), share), days, name)
    ranked = sorted(readings.values(), key=lambda reading: reading[0], reverse=True)
    if not ranked or (ranked[1:] and ranked[0][0] == ranked[1][0]):
        return None
    return ranked[0][1:]


def _regularity(days: Collection[date], steps: tuple[int, ...]) -> float:
    """The share of neighbours that are one period apart."""
    months = sorted({12 * day.year + day.month for day in days})
    # Within one year, 01/03 to 12/03 could be days, and 1990.1 to 1990.4 months or quarters.
    if len(months) < len(days) or months[-1] - months[0] < 12:
        return 0
    gaps = Counter(later - earlier for earlier, later in pairwise(months))
    return max(gaps[step] for step in steps) / gaps.total()


def _first_day(year: int, month: int) -> date | None:
    return date(year, month, 1) if 1600 <= year < 2200 and 1 <= month <= 12 else None


def _counted(pattern: re.Pattern[str], months: int, cell: str) -> date | None:
    found = pattern.fullmatch(cell)
    return found and _first_day(full_year(found["year"]), months * (int(found["part"]) - 1) + 1)


def _hundredths(cell: str) -> date | None:
    """As a number, 1901.10 loses its last zero."""
    if not (found := _DECIMAL.fullmatch(cell)):
        return None
    month = 100 * float(f"0.{found[2] or 0}")
    return _first_day(int(found[1]), round(month)) if abs(month - round(month)) < 1e-6 else None


def _fraction(cell: str) -> date | None:
    """The start or the middle of a month, rounded to two decimals or more."""
    if not (found := _DECIMAL.fullmatch(cell)):
        return None
    halves = 24 * float(f"0.{found[2] or 0}")
    return _first_day(int(found[1]), round(halves) // 2 + 1) if abs(halves - round(halves)) < 0.15 else None


def _named(cell: str) -> date | None:
    found = _NAMED.fullmatch(cell)
    return found and _first_day(full_year(found[2] or found[3]), month_of([found[1] or found[4]]) or 0)


def _year(cell: str) -> date | None:
    found = re.fullmatch(r"(\d{4})(?:\.0)?", cell)
    return _first_day(int(found[1]), 1) if found and int(found[1]) <= datetime.now(UTC).year else None


_READERS: tuple[tuple[str, tuple[int, ...], Reader], ...] = (
    ("year and month", (1, 3), _hundredths),
    *(("year and month", (1, 3), partial(_counted, form, 1)) for form in (_YEAR_FIRST, _YEAR_LAST)),
    *(("year and quarter", (3,), partial(_counted, form, 3)) for form in (_YEAR_FIRST, _YEAR_LAST, _JOINED)),
    ("fractions of a year", (1, 3), _fraction),
    ("month name and year", (1, 3), _named),
    ("years", (12,), _year),
)
