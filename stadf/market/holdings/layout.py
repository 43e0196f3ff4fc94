"""Find the tables in a file of holdings: its encoding, its separator, and where each table starts."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from stadf.decoding import decode_marked
from stadf.market.files.formats.archives import load
from stadf.market.files.formats.delimited import packed_lines
from stadf.market.files.formats.grid import GridRow, tidy
from stadf.market.files.formats.xlsx import sheet_grids
from stadf.market.files.layout.headings import folded
from stadf.market.holdings.headings import Headings, read_headings
from stadf.market.holdings.limits import check_cells, check_extent, check_size, check_tables, check_text
from stadf.market.holdings.records import HoldingsError, Skipped

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "cp949")
_SEPARATORS = "\t;|,"
_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 500
_SAMPLE_LENGTH = 100_000
# Blank lines count too, since the start is split some 200 ways before a file is refused.
_SAMPLE_LINES = 300
_NUMBER = re.compile(r"[-+($€£]*\d[\d.,]*\)?").fullmatch
_SWALLOWED = re.compile(r"\n\W?[\w/:-]+\W?[,;|\t]+\W*\d")
_HELD_SECTION = re.compile(r"(open)?positions|holdings|balances")


@dataclass
class Layout:
    """One table, with the rows above its headings as `titles`. A workbook has no separator.

    `restarts` are the lines on which the headings come again.
    """

    top: GridRow
    headings: Headings
    separator: str | None
    titles: list[GridRow] = field(default_factory=list)
    body: list[GridRow] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)

    @cached_property
    def words(self) -> dict[int, set[str]]:
        """The different cells of each column that may describe a row, in lower case."""
        numbers = self.headings.all("quantity", "contracts", "amount", "free", "locked", "value", "price")
        return {
            column: {cell.casefold() for cell in {row.cell(column) for row in self.body} if cell}
            for column in range(len(self.top.cells))
            if column not in numbers
        }

    @cached_property
    def unknown(self) -> list[int]:
        """The columns whose headings say nothing."""
        known = set(self.headings.all(*self.headings.roles))
        return [column for column in range(len(self.top.cells)) if column not in known]


@dataclass
class Sheet:
    """The tables of a text or of one sheet of a workbook, and the rows that are in none."""

    tables: list[Layout]
    skipped: list[Skipped]


def find_sheets(path: Path) -> list[Sheet]:
    """Those that have a table of coins and amounts, or of transactions."""
    data, is_workbook = load(path, check_size)
    if is_workbook:
        grids = sheet_grids(data, None, check_extent)
        sheets = [_sheet(grid.rows, None) for grid in grids if _has_table(grid.rows)]
    elif data.strip():
        check_text(data)
        sheets = list(islice(_text_sheets(data), 1))
    else:
        raise HoldingsError("it is empty. Give it the headings coin and quantity, or remove it.")
    check_tables(sum(len(sheet.tables) for sheet in sheets))
    check_cells(sum(len(table.top.cells) * len(table.body) for sheet in sheets for table in sheet.tables))
    if not any(sheet.tables for sheet in sheets):
        raise HoldingsError(
            "no line has the headings that are needed. Head one column coin or asset, "
            f"and another quantity or value, within its first {_SAMPLE_LINES} lines "
            f"and below fewer than {_MOST_TITLE_ROWS} rows of titles."
        )
    return [sheet for sheet in sheets if sheet.tables]


def _text_sheets(data: bytes) -> Iterator[Sheet]:
    """Every way to read the text in which the headings make sense, the likeliest first."""
    marked = decode_marked(data)
    for text in [marked[0]] if marked else (data.decode(page, "replace") for page in _CODE_PAGES):
        if "\0" in text:
            raise HoldingsError("it is not text, or is damaged. Save it again, as CSV or .xlsx.")
        for rows, separator in _splits(text):
            sheet = _sheet(rows, separator)
            for table in sheet.tables:
                _refuse_open_quotes(table)
                if not marked:
                    _refuse_garbled_names(table)
            yield sheet


def _splits(text: str, separators: str = _SEPARATORS + " ") -> Iterator[tuple[list[GridRow], str]]:
    """Only the start is split until its headings make sense, since most separators are wrong."""
    for separator in separators:
        start = _start(text, separator)
        # A spreadsheet that expected another separator keeps each whole line in one cell.
        if separator == " " and (outer := _packing(text)):
            yield from _splits(packed_lines(_rows(text, outer)) or "", _SEPARATORS)
        if _has_table(start):
            yield _rows(text, separator), separator


def _packing(text: str) -> str | None:
    for outer in _SEPARATORS:
        lines = packed_lines(_start(text, outer))
        if lines and any(_has_table(_start(lines, inner)) for inner in _SEPARATORS):
            return outer
    return None


def _start(text: str, separator: str) -> list[GridRow]:
    lines = islice(io.StringIO(text[:_SAMPLE_LENGTH], newline=None), _SAMPLE_LINES)
    # One cell more than headings may have is enough to rule a row out.
    rows = (
        _tidied(line, record[: _MOST_COLUMNS + 1]) for line, record in _records("".join(lines), separator)
    )
    return list(islice((row for row in rows if any(row.cells)), _MOST_TITLE_ROWS))


def _rows(text: str, separator: str) -> list[GridRow]:
    return [row for line, record in _records(text, separator) if any((row := _tidied(line, record)).cells)]


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Those that are not empty, each with its first line."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if any(record):
                yield line, record
            line = reader.line_num + 1
    except csv.Error:
        raise HoldingsError(f"line {line} is not a row of a table. Save the file as CSV or .xlsx.") from None


def _tidied(line: int, record: list[str]) -> GridRow:
    # A lone cell may be a whole line, whose own quotes are still needed.
    return GridRow(line, list(map(tidy if any(record[1:]) else str.strip, record)))


def _has_table(rows: list[GridRow]) -> bool:
    return _is_sectioned(rows) or any(_headings(row) for row in rows[:_MOST_TITLE_ROWS])


def _headings(row: GridRow) -> Headings | None:
    """The row's headings, if they start a table of holdings or of transactions."""
    if not 1 < len(row.cells) <= _MOST_COLUMNS:
        return None
    found = read_headings(row.cells)
    trades = found.all("trade", "fee") and len(found.all("trade", "fee", "date")) > 1
    return found if found.list_holdings or trades else None


def _is_sectioned(rows: list[GridRow]) -> bool:
    """Whether each row names its section, and then says if it is a header or data."""
    marks = [row.cell(1).casefold() for row in rows[:_MOST_TITLE_ROWS]]
    return "header" in marks and "data" in marks[marks.index("header") :]


def _sheet(rows: list[GridRow], separator: str | None) -> Sheet:
    return _sections(rows, separator) if _is_sectioned(rows) else _stacked(rows, separator)


def _stacked(rows: list[GridRow], separator: str | None) -> Sheet:
    """Tables one below another. Headings that come again continue their table."""
    tables: list[Layout] = []
    titles: list[GridRow] = []
    for row in rows:
        table = tables[-1] if tables else None
        found = None if table and any(map(_NUMBER, row.cells)) else _headings(row)
        if not found:
            (table.body if table else titles).append(row)
        elif table and _spelled(row) == _spelled(table.top):
            table.restarts.append(row.line)
        else:
            if table and not table.body:
                titles = [*tables.pop().titles, table.top]
            elif table:
                titles = [table.body.pop()] if _is_title(table.body[-1]) else []
            tables.append(Layout(row, found, separator, titles))
            check_tables(len(tables) - 1)
    skipped = [Skipped(line, "headings") for table in tables for line in table.restarts]
    skipped += [Skipped(row.line, "remark") for table in tables for row in table.titles]
    return Sheet(tables, skipped)


def _spelled(row: GridRow) -> str:
    return " ".join(map(folded, row.cells)).rstrip()


def _is_title(row: GridRow) -> bool:
    return not any(row.cells[1:]) and not re.search(r"[;|\t,]\s*-?\d", row.cells[0])


def _sections(rows: list[GridRow], separator: str | None) -> Sheet:
    """A statement repeats its positions in its summaries, so a section of positions stands alone."""
    tables, table = [], None
    for row in rows:
        if row.cell(1).casefold() == "header":
            table = Layout(row, found, separator) if (found := _headings(row)) else None
            tables += [table] if table else []
        elif table and row.cell(1).casefold() in ("data", "total", "subtotal"):
            table.body.append(row)
    tables = [one for one in tables if _HELD_SECTION.fullmatch(folded(one.top.cells[0]))] or tables
    used = {row.line for one in tables for row in (one.top, *one.body)}
    return Sheet(tables, [Skipped(row.line, "other-table") for row in rows if row.line not in used])


def _refuse_open_quotes(table: Layout) -> None:
    for row in table.body:
        if any("\n" in cell and _SWALLOWED.search(cell) for cell in row.cells):
            raise HoldingsError(f"a quotation mark on line {row.line} is never closed. Remove or close it.")


def _refuse_garbled_names(table: Layout) -> None:
    """Plain headings read the same in every code page, so they do not settle how a name is spelled."""
    name = table.headings.first("name", "label", "currency")
    if "".join(table.top.cells).isascii():
        for row in table.body:
            if not row.cell(name).isascii() and sum(map(bool, row.cells)) > 1:
                raise HoldingsError(
                    f"the name on line {row.line} is in an unknown encoding. Save it as UTF-8."
                )
