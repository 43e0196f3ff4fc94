"""Tell a table's rows of prices from its notes, totals and repeated headings."""

import re

from stadf.market.files.dates.parse_cell import is_date
from stadf.market.files.formats.grid import GridRow, tidy
from stadf.market.files.layout.find_table import Table
from stadf.market.files.layout.headings import folded, meaning
from stadf.market.files.numbers import is_number
from stadf.market.files.records import FileError, quoted

_SUMS = {"total", "totals", "sum", "average", "mean", "median", "min", "max", "count", "summe", "mittelwert"}


def price_rows(table: Table, dates: int, closes: list[int]) -> tuple[list[GridRow], list[GridRow]]:
    """The rows to read, and those that hold no day's price."""
    rows: list[GridRow] = []
    skipped: list[GridRow] = []
    last = next((row.line for row in reversed(table.body) if is_date(row.cell(dates))), table.body[-1].line)
    headings = [folded(heading) for heading in table.headings if heading]
    usual = sorted(table.sample, key=lambda row: len(row.cells))[len(table.sample) // 2]
    width = len(table.headings) or len(usual.cells)
    for row in table.body:
        cell = row.cell(dates)
        priced = any(is_number(row.cell(column)) for column in closes)
        if _is_remark(row, dates, below=row.line > last):
            skipped.append(row)
        elif priced or is_date(cell):
            if table.grid.separator:
                _refuse_extra_cells(row, width, usual)
            rows.append(row)
        else:
            if row.line < last and rows:
                _refuse_second_table(row, headings)
            skipped.append(row)
    for row in table.titles + skipped:
        _refuse_other_separator(row)
    if not rows:
        raise FileError("no row has both a date and a price. Check --date-column and --price-column.")
    return rows, skipped


def _is_remark(row: GridRow, dates: int, below: bool) -> bool:
    """A comment, a total, or a labelled line under the table: its numbers are not prices."""
    cell = row.cell(dates)
    # "#####" and "#VALUE!" are a spreadsheet's lost dates, not comments.
    comment = row.cells[0].startswith("#") and not re.fullmatch(r"#+|#[A-Z/0]+[!?]?", row.cells[0])
    footer = below and any(row.cells[: dates + 1]) and not re.search(r"[\d#]", cell)
    return footer or ((comment or cell.lower().rstrip(":") in _SUMS) and not is_date(cell))


def _refuse_extra_cells(row: GridRow, width: int, usual: GridRow) -> None:
    # The cell that a split number pushes past the last heading may be an empty one.
    longer = len(row.cells) > max(width, len(usual.cells)) and row.cells.count("") <= usual.cells.count("")
    if longer or any(row.cells[width:]):
        raise FileError(
            f"line {row.line} has {len(row.cells)} cells where {width} are expected, so its columns cannot "
            "be trusted. Quote numbers that hold a comma, or remove the extra cells."
        )


def _refuse_other_separator(row: GridRow) -> None:
    cells = [tidy(cell) for cell in re.split(r"[,;|\t]", row.cells[0])]
    if len(cells) > 1 and is_date(cells[0]) and any(map(is_number, cells[1:])):
        raise FileError(
            f"line {row.line} ({quoted(row.cells[0])}) is separated unlike the rest. Use one separator "
            "throughout, or save the parts as files of their own."
        )


def _refuse_second_table(row: GridRow, headings: list[str]) -> None:
    cells = [cell for cell in row.cells if cell]
    known = sum(meaning(cell).exact for cell in cells)
    if headings and known > 1 and [folded(cell) for cell in cells] != headings:
        raise FileError(
            f"line {row.line} starts a second table with other headings ({quoted(', '.join(cells))}). "
            "Save each table as a file of its own."
        )
