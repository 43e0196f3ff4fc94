"""A grid to a table: its headings, its column of dates and its body."""

import difflib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from stadf.market.files.dates.parse_cell import is_date
from stadf.market.files.formats.grid import Grid, GridRow
from stadf.market.files.formats.limits import check_cells
from stadf.market.files.layout.headings import CLOSES, EXTRAS, Meaning, folded, meaning, meanings
from stadf.market.files.numbers import is_null, is_number
from stadf.market.files.records import FileError, listed, quoted

_MOST_TITLE_ROWS = 150
_MOST_HEADING_ROWS = 10
_FIELDS = CLOSES + EXTRAS
# A row with one of these labels names the assets only if no other row does.
_UNITS = ("currency", "ccy", "crncy", "unit", "units", "exchange", "source")


@dataclass(frozen=True)
class Table:
    """`tickers` name each column's asset, if a row of their own does. `titles` are the rows above the table.

    `spelled` says how the file wrote its dates, if they have been rewritten in `body`.
    """

    grid: Grid
    headings: list[str]
    tickers: list[str]
    titles: list[GridRow]
    body: list[GridRow]
    spelled: str = ""

    @cached_property
    def sample(self) -> list[GridRow]:
        return self.body[:: len(self.body) // 101 + 1]

    @cached_property
    def width(self) -> int:
        return len(self.headings) or max(len(row.cells) for row in self.sample)

    @cached_property
    def meanings(self) -> list[Meaning]:
        return meanings(self.headings) or [Meaning(None)] * self.width

    @cached_property
    def has_closes(self) -> bool:
        return any(found.role in CLOSES for found in self.meanings)

    def with_role(self, *roles: str) -> list[int]:
        """The columns of these roles, best first."""
        found = [(roles.index(m.role), m.rank, n) for n, m in enumerate(self.meanings) if m.role in roles]
        return [column for *_, column in sorted(found)]

    def is_empty(self, column: int) -> bool:
        return all(is_null(row.cell(column)) for row in self.body)

    def name(self, column: int) -> str:
        heading = self.headings[column] if self.headings else ""
        return quoted(heading) if heading else f"column {column + 1}"

    def names(self, columns: list[int] | range) -> str:
        return listed([self.name(column) for column in columns])

    def lookup(self, wanted: str) -> list[int]:
        for same in (str.strip, folded):
            if found := [n for n, text in enumerate(self.headings) if text and same(text) == same(wanted)]:
                return found
        return [n for n in range(self.width) if str(n + 1) == wanted.strip()]

    def find(self, wanted: str, flag: str) -> list[int]:
        if found := self.lookup(wanted):
            return found
        near = difflib.get_close_matches(wanted, self.headings, n=1)
        hint = f"Did you mean {quoted(near[0])}?" if near else f"It has {self.names(range(self.width))}."
        raise FileError(f"{flag} {quoted(wanted)} is none of its columns. {hint}")


def find_table(grid: Grid) -> Table:
    rows = grid.rows
    if not rows:
        raise FileError("it is empty. Download or save it again.")
    at = _heading_row(rows)
    if at is None:
        first = next((n for n, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _opens_body(row)), 0)
        table = Table(grid, [], [], rows[:first], rows[first:])
        check_cells(table.width * len(table.body))
        _refuse_ragged(table, table.width)
        return table
    headings, tickers, top, end = list(rows[at].cells), [], at, at + 1
    if end < len(rows) and _holds_tickers(rows[end], headings):
        headings, tickers, end = _spread(headings, len(rows[end].cells)), rows[end].cells, end + 1
    elif found := _names_above(rows[:at], headings):
        top, tickers = found
    if tickers:
        # yfinance heads the dates with the name of the row, which is Price.
        headings[0] = headings[0] if meaning(headings[0]).role == "date" else ""
        if end < len(rows) and not any(rows[end].cells[1:]) and not is_date(rows[end].cells[0]):
            headings[0], end = rows[end].cells[0], end + 1
    if end == len(rows):
        raise FileError(
            "it has headings but no prices. Download it again, for a range of days that has some."
        )
    if _has_row_names(headings, rows[end]):
        headings.insert(0, "")
    check_cells(len(headings) * (len(rows) - end))
    table = Table(grid, headings, tickers, rows[:top], rows[end:])
    _refuse_ragged(table, max((n + 1 for n, heading in enumerate(headings) if heading), default=0))
    return table


def _refuse_ragged(table: Table, width: int) -> None:
    """Every column is searched in every row, which is slow for one wide line among short ones."""
    spanned = width * len(table.body)
    if (
        table.grid.separator
        and spanned > 100_000
        and spanned > 20 * sum(len(row.cells) for row in table.body)
    ):
        widest = max(table.grid.rows, key=lambda row: len(row.cells))
        raise FileError(
            f"line {widest.line} has {len(widest.cells):,} cells, over 20 times as many as the average line. "
            "Remove the extra cells, or save the table again as CSV."
        )


def _heading_row(rows: list[GridRow]) -> int | None:
    """Above the first run of dated rows: the row with most known headings, else the nearest as wide."""
    head = rows[:_MOST_TITLE_ROWS]
    dated = [any(map(is_date, row.cells[:50])) for row in head]
    priced = [dated[n] and sum(map(_is_value, row.cells[:50])) > 1 for n, row in enumerate(head)]
    start = next((n for n in range(len(head)) if all(priced[n : n + 3])), len(head))
    wordy = [n for n in range(start) if not dated[n] and _is_wordy(head[n])]
    scores = {n: sum(meaning(cell).exact for cell in head[n].cells) for n in wordy}
    widths = sorted(_filled(row) for row in head[start:] or head)
    # A line such as "Symbol,BTC" above the table is no match for the table's own width.
    wide = [n for n in wordy if len(head[n].cells) + 1 >= widths[len(widths) // 2]]
    best = max(wide or wordy, key=lambda n: (scores[n], _filled(head[n]), n), default=None)
    if best is None or not (scores[best] or wide):
        return None
    later = [n for n in wide if n > best and _filled(head[n]) > _filled(head[best])]
    return later[0] if later and not _holds_tickers(head[later[0]], head[best].cells) else best


def _opens_body(row: GridRow) -> bool:
    return len(row.cells) > 1 and (is_date(row.cells[0]) or any(map(is_number, row.cells)))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _filled(row: GridRow) -> int:
    return sum(map(bool, row.cells))


def _is_wordy(row: GridRow) -> bool:
    # pandas heads a nameless series with 0, and some markets have numbers for tickers.
    if row.cells == ["", "0"] or (meaning(row.cells[0]).role == "date" and _filled(row) > 1):
        return True
    words = [cell for cell in filter(None, row.cells[1:]) if not is_null(cell) and not is_number(cell)]
    return bool(words) and 2 * len(words) >= _filled(row) - 1


def _names_above(titles: list[GridRow], headings: list[str]) -> tuple[int, list[str]] | None:
    """The nearest row of names that tells the most columns apart, with its place."""
    fields = [n for n, heading in enumerate(headings) if n and meaning(heading).role in _FIELDS]
    if not fields:
        return None
    has_own_dates = meaning(headings[0]).role == "date" and headings[0] in headings[1:]
    found = []
    for place in range(len(titles))[-_MOST_HEADING_ROWS:]:
        cells = _padded(titles[place].cells[: len(headings)], len(headings))
        if has_own_dates and not cells[1]:
            # Each name stands over its asset's dates.
            cells[1] = cells[0]
        if _holds_tickers(GridRow(titles[place].line, cells), headings):
            names = _spread(cells, len(headings))
            apart = len({(names[n], headings[n]) for n in fields if names[n]})
            found.append((apart, folded(titles[place].cells[0]) not in _UNITS, place, names))
    return max(found)[2:] if found else None


def _holds_tickers(row: GridRow, headings: list[str]) -> bool:
    if any(map(is_date, row.cells[:2])) or not _is_wordy(row):
        return False
    if any(meaning(cell).exact and meaning(cell).role in _FIELDS for cell in set(row.cells[1:])):
        return False
    # Each distinct heading is looked up once, since a line may have 100,000.
    uses = Counter(_spread(headings, len(row.cells))[1:])
    if not (fields := [count for heading, count in uses.items() if meaning(heading).role in _FIELDS]):
        return False
    labelled = folded(row.cells[0]) in ("ticker", "symbols") and _filled(row) >= len(headings)
    return labelled or len(fields) < sum(fields) < len(row.cells)


def _spread(cells: list[str], width: int) -> list[str]:
    """A merged cell has its text in the first of its columns only, and a row may end before the others."""
    cells = _padded(cells, width)
    filled = cells[:2]
    for cell in cells[2:]:
        filled.append(cell or filled[-1])
    return filled


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _has_row_names(headings: list[str], row: GridRow) -> bool:
    """R writes no heading, and no separator, above its row names."""
    if len(row.cells) != len(headings) + 1 or not row.cells[-1]:
        return False
    dates = [n for n, heading in enumerate(headings) if meaning(heading).role == "date"]
    if dates:
        return is_date(row.cells[dates[0] + 1]) and not is_date(row.cells[dates[0]])
    return is_date(row.cells[0]) and meaning(headings[0]).role in _FIELDS
