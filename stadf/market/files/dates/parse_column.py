"""A column of dates to moments, under the one date order that fits all of it."""

import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from statistics import median

from stadf.market.files.dates.parse_cell import ORDERS, ROUNDED, UNORDERED, Spelling, spelling
from stadf.market.files.options import DateOrder
from stadf.market.files.records import FileError, quoted

_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def read_dates(cells: dict[str, int], given: DateOrder | None) -> tuple[dict[str, datetime], str]:
    """The moment of each distinct cell, given with its first line, and how the column is spelled."""
    spelled: dict[str, Spelling] = {}
    for cell, line in cells.items():
        if not (found := spelling(cell)):
            raise FileError(
                f"line {line} has a price, but {quoted(cell)} is not a date. "
                "Write it as YYYY-MM-DD, remove the line, or give another --date-column."
            )
        spelled[cell] = found
    order, why = _order(spelled, cells, given)
    moments = {cell: moment for cell, found in spelled.items() if (moment := found.under(order))}
    styles = Counter(found.style for found in spelled.values())
    if ROUNDED in styles:
        moments |= _unrounded({cell: moments[cell] for cell in cells if spelled[cell].style == ROUNDED})
    if UNORDERED in styles and len(styles) > 1:
        _refuse_swapped(moments, spelled, cells)
    names = dict.fromkeys(_WORDS[order] + why if style == UNORDERED else style for style in styles)
    return moments, " and ".join(names)


def _order(
    spelled: dict[str, Spelling], lines: dict[str, int], given: DateOrder | None
) -> tuple[DateOrder, str]:
    def place(cell: str) -> str:
        return f"{quoted(cell)} on line {lines[cell]}"

    misfit = {order: next((c for c, s in spelled.items() if not s.under(order)), None) for order in ORDERS}
    if given:
        if cell := misfit[given]:
            raise FileError(f"{place(cell)} is no date with --date-order {given}. Correct it, or the flag.")
        return given, ""
    fitting = [order for order in ORDERS if not misfit[order]]
    if not fitting:
        raise FileError(
            f"its dates follow no one order: {place(misfit['dmy'] or '')} cannot be day first, and "
            f"{place(misfit['mdy'] or '')} cannot be month first. Write them all as YYYY-MM-DD."
        )
    readings: dict[tuple[datetime | None, ...], DateOrder] = {}
    for order in fitting:
        readings.setdefault(tuple(found.under(order) for found in spelled.values()), order)
    if len(readings) == 1:
        return fitting[0], ""
    even = [order for moments, order in readings.items() if _evenly_spaced(moments)]
    if len(even) == 1:
        return even[0], ", the only order that spaces them evenly"
    one, other, *_ = even or readings.values()
    cell, found = next((c, s) for c, s in spelled.items() if s.under(one) != s.under(other))
    raise FileError(
        f"the date {place(cell)} could be {found.under(one):%Y-%m-%d} or {found.under(other):%Y-%m-%d}, "
        f"and no other row settles it. Give --date-order {one} or --date-order {other}."
    )


def _evenly_spaced(moments: tuple[datetime | None, ...]) -> bool:
    days = sorted({moment.toordinal() for moment in moments if moment})
    # Twelve days in a row are also twelve months in a row.
    if len(days) <= 12:
        return False
    steps = [later - earlier for earlier, later in pairwise(days)]
    usual = median(steps)
    return usual <= 92 and 2 * sum(step for step in steps if step <= 1.5 * usual + 3) > sum(steps)


def _unrounded(moments: dict[str, datetime]) -> dict[str, datetime]:
    """A spreadsheet shows 1704067200000 as 1.70407E+12, which is within 84 minutes of the true midnight."""
    digits = max(len(re.sub(r"\D", "", cell.lower().partition("e")[0])) for cell in moments)
    error = timedelta(seconds=0.5 * 10.0 ** (10 - digits))
    restored = {}
    for cell, moment in moments.items():
        midnight = datetime.fromordinal((moment + timedelta(hours=12)).toordinal()).replace(tzinfo=UTC)
        if digits < 10 and (digits < 6 or abs(moment - midnight) > error):
            raise FileError(
                f"a spreadsheet has rounded its times, as in {quoted(cell)}, and the days are lost. "
                "Use the file as it was downloaded, or give another --date-column."
            )
        restored[cell] = midnight if digits < 10 else moment
    return restored


def _refuse_swapped(
    moments: dict[str, datetime], spelled: dict[str, Spelling], lines: dict[str, int]
) -> None:
    """A spreadsheet set to the other order converts days 1 to 12 wrongly, and leaves the rest as text."""
    days = [moment.toordinal() for moment in moments.values()]
    converted = [cell for cell, found in spelled.items() if found.style != UNORDERED]
    text = next(cell for cell, found in spelled.items() if found.style == UNORDERED)
    if all(moments[cell].day <= 12 for cell in converted) and not (
        days in (sorted(days), sorted(days, reverse=True)) and max(days) - min(days) < 2 * len(days)
    ):
        raise FileError(
            f"its dates are spelled in two ways ({quoted(text)} on line {lines[text]}, "
            f"{quoted(converted[0])} on line {lines[converted[0]]}), as when a spreadsheet has swapped day "
            "and month in some. Use the file as it was downloaded, or write all dates as YYYY-MM-DD."
        )
