"""Cells, before any of them has a meaning."""

import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple


class Typed(str):
    """A number that the file stores as one, spelled by us: no decimal mark has to be worked out."""

    __slots__ = ()


class GridRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Entry(NamedTuple):
    moment: datetime
    row: GridRow


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank. Only delimited text has a separator."""

    rows: list[GridRow]
    origin: str
    separator: str | None = None
    sheet: str | None = None
    guessed_encoding: bool = False
    ends_mid_line: bool = False


_PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff\x1a"
_LONGEST_NORMALISED = 1000
_MISREAD_MARK = "\ufeff".encode().decode("cp1252")
# Not NFKC, which would also turn CoinMarketCap's subscript count of zeros into a digit.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def text_of(value: object) -> str:
    """A value from a file that knows numbers and dates from text."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return Typed(value)
    return "" if value is None else str(value).strip()


def cell_of(value: object) -> str:
    text = text_of(value)
    return text if isinstance(text, Typed) else tidy(text)


def tidy(cell: str) -> str:
    """A cell without padding, and without the wrappers that make a spreadsheet keep it as text."""
    # Normalising takes quadratic time on a run of accents, and no date, number or name is this long.
    if not cell.isascii() and len(cell) <= _LONGEST_NORMALISED:
        cell = unicodedata.normalize("NFC", cell.removeprefix(_MISREAD_MARK).translate(_FULL_WIDTH))
    cell = cell.strip(_PADDING)
    if cell.startswith(("'", '"', '="')):
        return cell.removeprefix("=").strip(_PADDING + "'\"")
    return cell
