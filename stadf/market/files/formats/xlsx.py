"""An xlsx workbook to one grid per sheet."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from stadf.errors import InputError
from stadf.market.files.formats.archives import unzipped
from stadf.market.files.formats.delimited import packed_lines, split
from stadf.market.files.formats.grid import Grid, GridRow, Typed, text_of, tidy
from stadf.market.files.formats.limits import check_extent, check_members
from stadf.market.files.records import FileError, listed, quoted

MAX_STYLE_TAGS = 500_000

_ROOT = re.compile(rb"<(\w{1,40}:)?(worksheet|sst|styleSheet|workbook)\b")

#: Refuses a number of rows, of cells and of bytes of text, if there are too many.
_Check = Callable[[int, int, int], None]
_Record = tuple[int, tuple[object, ...]]


@dataclass
class _Extent:
    """What the sheets have spanned so far. One far cell makes openpyxl fill in all before it."""

    check: _Check
    rows: int = 0
    cells: int = 0
    size: int = 0

    def filled(self, records: Iterable[tuple[object, ...]]) -> list[_Record]:
        kept, line = [], 0
        for line, values in enumerate(records, 1):
            if values:
                self.cells += len(values)
                self.size += sum(len(value) for value in filter(None, values) if isinstance(value, str))
                kept.append((line, values))
            if values or not line % 10_000:
                self.check(self.rows + line, self.cells, self.size)
        self.rows += line
        return kept


def sheet_grids(data: bytes, wanted: str | None, check: _Check = check_extent) -> list[Grid]:
    """The sheet that was asked for, or every visible one. `check` may be stricter than our own limits."""
    import openpyxl

    try:
        _check_parts(data, check)
        # openpyxl warns of styles and extensions, which hold no prices.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if wanted is not None:
                sheets = [book.worksheets[_position(wanted, [sheet.title for sheet in book.worksheets])]]
            grids, extent = [], _Extent(check)
            for sheet in sheets:
                # Some writers declare too small a range, which would cut rows off.
                sheet.reset_dimensions()
                grids.append(_grid(sheet.title, extent.filled(sheet.iter_rows(values_only=True))))
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a broken file
        raise FileError("the workbook is damaged. Open it and save it again, or save it as CSV.") from error


def _check_parts(data: bytes, check: _Check) -> None:
    """Count tags in the bytes, which is a hundred times quicker than parsing them."""
    rows = cells = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            part = unzipped(data, archive, member)
            root = _ROOT.search(part, 0, 2000)
            kind = b"worksheet" if member.filename.startswith("xl/worksheets/") else root and root[2]
            if not kind:
                continue
            if b"<!ENTITY" in part:
                raise ValueError("an entity can swell a part past its size")
            start = b"<" + ((root and root[1]) or b"")
            if kind == b"worksheet":
                rows += _count_tags(part, start + b"row")
                cells += _count_tags(part, start + b"c")
                check(rows, cells, 0)
            elif kind == b"sst":
                check(0, _count_tags(part, start + b"si"), 0)
            elif part.count(b"<") > MAX_STYLE_TAGS:
                raise FileError(
                    f"its styles and names take more than {MAX_STYLE_TAGS:,} tags, the limit. "
                    "Copy the values to a new workbook, or save it as CSV."
                )
            elif kind == b"workbook":
                check_members(_count_tags(part, start + b"sheet"))


def _count_tags(part: bytes, start: bytes) -> int:
    return sum(part.count(start + end) for end in (b" ", b">", b"/"))


def _position(wanted: str, titles: list[str]) -> int:
    for names in ([title.strip().casefold() for title in titles], [str(n + 1) for n in range(len(titles))]):
        if wanted.strip().casefold() in names:
            return names.index(wanted.strip().casefold())
    raise FileError(
        f"it has no sheet {quoted(wanted)}. Give --sheet one of {listed([*map(quoted, titles)])}."
    )


def _grid(title: str, records: list[_Record]) -> Grid:
    rows = []
    for line, values in records:
        if any(cells := ["" if value is None else text_of(value) for value in values]):
            rows.append(GridRow(line, cells))
    if lines := packed_lines(rows):
        rows = split(lines)[0]
    else:
        rows = [
            GridRow(line, [c if not c or isinstance(c, Typed) else tidy(c) for c in cells])
            for line, cells in rows
        ]
    return Grid(rows, f"sheet {quoted(title)} of a workbook", sheet=title)
