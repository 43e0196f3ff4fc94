"""Rewrite as YYYY-MM-DD the dates that no cell gives by itself."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from stadf.market.files.dates.month_names import month_of
from stadf.market.files.dates.months_and_quarters import read_periods
from stadf.market.files.dates.parse_cell import is_date
from stadf.market.files.dates.serial_numbers import DAY_NUMBER, read_day_numbers
from stadf.market.files.formats.grid import GridRow
from stadf.market.files.layout.find_table import Table
from stadf.market.files.layout.headings import folded
from stadf.market.files.numbers import is_number
from stadf.market.files.options import ReadOptions

_PARTS = {"year": "year yr jahr", "quarter": "quarter qtr", "month": "month mon monat", "day": "day tag"}


def respelled(table: Table, options: ReadOptions) -> Table:
    named = [n for n in table.with_role("date", "end") if _has_digits(table, n)]
    if options.date_column is not None:
        column = table.find(options.date_column, "--date-column")[0]
    elif dated := [n for n in named if any(is_date(row.cell(n)) for row in table.sample)]:
        column = dated[0]
    elif any(is_date(cell) and not is_number(cell) for cell in table.sample[-1].cells[1:50]):
        return table
    elif joined := _from_parts(table):
        return joined
    else:
        column = named[0] if named else 0
    if not options.date_origin and any(_is_whole_date(row.cell(column)) for row in table.sample[:3]):
        return table
    # Notes and totals under the table have no say.
    cells = {
        cell: None
        for row in table.body
        if re.search(r"\d", cell := row.cell(column)) and any(map(is_number, _others(row, column)))
    }
    found: tuple[Mapping[str, date], str] | None = None
    if cells and options.date_origin is None:
        found = read_periods(cells)
    # Under no heading, a number is a day only on the user's word: it might be a price.
    vouched = column in named or options.date_column or options.date_origin
    if cells and not found and vouched and all(map(_is_day_number, cells)):
        found = read_day_numbers(cells, options.date_origin)
    if not found:
        return table
    days, spelled = found
    body = [_with(row, column, days.get(row.cell(column))) for row in table.body]
    return replace(table, body=body, spelled=spelled)


def _is_whole_date(cell: str) -> bool:
    """Spares the usual file a pass over every row."""
    return len(cell) > 7 and is_date(cell) and not DAY_NUMBER.fullmatch(cell)


def _has_digits(table: Table, column: int) -> bool:
    return any(re.search(r"\d", row.cell(column)) for row in table.sample)


def _others(row: GridRow, column: int) -> list[str]:
    return row.cells[:column] + row.cells[column + 1 :]


def _is_day_number(cell: str) -> bool:
    """199001 is a month."""
    return bool(DAY_NUMBER.fullmatch(cell)) and not (len(cell) == 6 and is_date(cell))


def _with(row: GridRow, column: int, day: date | None) -> GridRow:
    return GridRow(row.line, [*row.cells[:column], day.isoformat(), *row.cells[column + 1 :]]) if day else row


def _from_parts(table: Table) -> Table | None:
    """The year in one column, and the quarter, or the month and perhaps the day, in others."""
    parts = {
        part: column
        for column, heading in enumerate(table.headings)
        for part, names in _PARTS.items()
        if folded(heading) in names.split()
    }
    if "year" not in parts or not {"month", "quarter"} & set(parts):
        return None
    body = [_with(row, parts["year"], _joined(row, parts)) for row in table.body]
    names = dict.fromkeys(parts.values(), "") | {parts["year"]: "date"}
    headings = [names.get(column, heading) for column, heading in enumerate(table.headings)]
    spelled = f"put together from {table.names(sorted(parts.values()))}"
    return replace(table, headings=headings, body=body, spelled=spelled)


def _joined(row: GridRow, parts: dict[str, int]) -> date | None:
    cells = {part: row.cell(column).removesuffix(".0") for part, column in parts.items()}
    try:
        if "month" in cells:
            month = month_of([cells["month"]]) or int(cells["month"].lstrip("Mm"))
        else:
            month = 3 * int(cells["quarter"].strip("Qq")) - 2
        return date(int(cells["year"]), month, int(cells.get("day", 1)))
    except (ValueError, OverflowError):
        return None
