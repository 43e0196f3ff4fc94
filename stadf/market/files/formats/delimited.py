"""Delimited text to a grid: its encoding and its separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from stadf.decoding import decode_marked
from stadf.market.files.dates.parse_cell import is_clock, is_date
from stadf.market.files.formats.grid import Grid, GridRow, tidy
from stadf.market.files.formats.json_tables import JSON_START
from stadf.market.files.formats.limits import MAX_COLUMNS, check_cells, check_columns, check_rows
from stadf.market.files.layout.headings import meaning
from stadf.market.files.records import FileError

# In order of trust: commas and spaces also occur inside numbers and dates.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "cp1257", "cp850", "cp866", "mac_roman"),
    *("cp932", "gb18030", "cp950", "cp949"),
)
_SAMPLE_LINES = 200


def text_grid(data: bytes, encoding: str | None) -> Grid:
    text, encoding, guessed = _decode(data, encoding)
    start = text[:1000].lstrip()
    if "\0" in text:
        raise FileError("it is not text, or is damaged. Save it as CSV or .xlsx, or give --encoding.")
    if re.match(r"<(!doctype|html|head|body|table|\?xml)", start, re.IGNORECASE):
        raise FileError("it is a web page or XML, not a table. Download the prices again, as CSV.")
    if JSON_START.match(start):
        raise FileError("it is JSON, not a table. Save it as CSV or .xlsx.")
    rows, separator = split(text)
    return Grid(
        rows,
        f"{encoding.removesuffix('-sig').upper()} text{' (assumed; see --encoding)' if guessed else ''} "
        f"separated by {_SEPARATORS[separator]}",
        separator,
        guessed_encoding=guessed,
        ends_mid_line=not text.endswith(("\n", "\r")),
    )


def split(text: str) -> tuple[list[GridRow], str]:
    """The rows of a text, and the separator that gives them."""
    rows, separator = _split_once(text)
    # A spreadsheet that expected another separator keeps each whole line in one cell.
    if lines := packed_lines(rows):
        return _split_once(lines)
    return rows, separator


def packed_lines(rows: list[GridRow]) -> str | None:
    """The text of a table whose rows each sit in their first cell."""
    if not rows or any(any(row.cells[1:]) for row in rows):
        return None
    pieces, line = [], 1
    for row in rows:
        pieces += ["\n" * (row.line - line), row.cells[0]]
        line = row.line
    return "".join(pieces)


def _decode(data: bytes, encoding: str | None) -> tuple[str, str, bool]:
    if encoding:
        try:
            return data.decode(encoding).lstrip("\ufeff"), encoding, False
        except LookupError:
            raise FileError(f"{encoding!r} is no encoding. Give --encoding one such as cp1252.") from None
        except ValueError:
            raise FileError(f"it is not {encoding} text. Give another --encoding, or none.") from None
    if marked := decode_marked(data):
        return *marked, False
    data = data.removeprefix(codecs.BOM_UTF8)
    # Digits are the same in every code page, so the best one is that in which the headings make sense.
    for page in sorted(_CODE_PAGES, key=lambda page: -_known_words(data[:4000].decode(page, "replace"))):
        try:
            return data.decode(page), page, True
        except UnicodeDecodeError:
            continue
    raise FileError("its encoding is unknown. Give --encoding, or save it as UTF-8.")


def _known_words(text: str) -> int:
    return sum(meaning(cell).exact for cell in re.split(r"[,;|\t\r\n]", text) if not cell.isascii())


def _split_once(text: str) -> tuple[list[GridRow], str]:
    check_rows(lines := _count_lines(text))
    sample = list(islice(filter(str.strip, io.StringIO(text[:1_000_000], newline=None)), _SAMPLE_LINES))
    scores = {mark: sum(_is_dated(line, mark) for line in sample) for mark in _SEPARATORS}
    # Dates such as 1901.01 do not show in one line, and a date in a title must not decide alone.
    if max(scores.values()) <= len(sample) // 20:
        scores = {mark: sum(mark in line for line in sample) for mark in _SEPARATORS}
    separator = next(mark for mark, score in scores.items() if 2 * score >= max(scores.values()))
    check_cells(lines + _count_separators(text, separator))
    return list(_rows(_narrow_lines(text, separator), separator)), separator


def _count_lines(text: str) -> int:
    ends = text.count("\n") + text.count("\r") - text.count("\r\n")
    return ends + (not text.endswith(("\n", "\r")))


def _count_separators(text: str, separator: str) -> int:
    if separator != " ":
        return text.count(separator)
    # The spaces that align a column part two cells only once.
    spaces = np.frombuffer(text.encode("ascii", "replace"), np.uint8) == ord(" ")
    return int(np.count_nonzero(spaces[1:] > spaces[:-1]))


def _narrow_lines(text: str, separator: str) -> Iterator[str]:
    for line in io.StringIO(text, newline=None):
        if len(line) >= MAX_COLUMNS:
            check_columns(_count_separators(line, separator) + 1)
        yield line


def _is_dated(line: str, separator: str) -> bool:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return False
    cells = [cell for cell in map(tidy, cells[:30]) if cell]
    return len(cells) > 1 and any(map(is_date, cells))


def _rows(lines: Iterable[str], separator: str) -> Iterator[GridRow]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if not any(record):
                line = reader.line_num + 1
                continue
            if reader.line_num > line and _swallowed_rows(record, separator):
                raise FileError(f"a quotation mark on line {line} is never closed. Remove or close it.")
            # A lone cell may be a whole line, whose own quotes are still needed.
            cells = [tidy(cell) for cell in record] if any(record[1:]) else [cell.strip() for cell in record]
            if separator == " ":
                cells = _with_clock_joined(cells)
            if any(cells):
                yield GridRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise FileError(
            f"line {line} starts a cell that does not end. Close its quotation mark, or save the file as CSV."
        ) from None


def _swallowed_rows(record: list[str], separator: str) -> bool:
    return any(_is_dated(line, separator) for cell in record for line in cell.split("\n")[1:])


def _with_clock_joined(cells: list[str]) -> list[str]:
    for end in (3, 2):
        if (
            len(cells) > end
            and is_clock(" ".join(cells[1:end]))
            and not cells[end - 1].startswith(("+", "-"))
        ):
            return [" ".join(cells[:end]), *cells[end:]]
    return cells
