"""An xlsx workbook to one grid per sheet."""

import io
import warnings
from collections.abc import Iterable

from stadf.market.files.formats.archives import check_cells, check_rows
from stadf.market.files.formats.delimited import packed_lines, split
from stadf.market.files.formats.grid import Grid, GridRow, Typed, text_of, tidy
from stadf.market.files.records import FileError, listed, quoted


def sheet_grids(data: bytes, wanted: str | None) -> list[Grid]:
    """The sheet that was asked for, or every visible one."""
    import openpyxl

    try:
        # openpyxl warns of styles and extensions, which hold no prices.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if wanted is not None:
                sheets = [book.worksheets[_position(wanted, [sheet.title for sheet in book.worksheets])]]
            grids = []
            for sheet in sheets:
                # Some writers declare too small a range, which would cut rows off.
                sheet.reset_dimensions()
                grids.append(_grid(sheet.title, sheet.iter_rows(values_only=True)))
            return grids
    except FileError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a broken file
        raise FileError("the workbook is damaged. Open it and save it again, or save it as CSV.") from error


def _position(wanted: str, titles: list[str]) -> int:
    for names in ([title.strip().casefold() for title in titles], [str(n + 1) for n in range(len(titles))]):
        if wanted.strip().casefold() in names:
            return names.index(wanted.strip().casefold())
    raise FileError(
        f"it has no sheet {quoted(wanted)}. Give --sheet one of {listed([*map(quoted, titles)])}."
    )


def _grid(title: str, records: Iterable[tuple[object, ...]]) -> Grid:
    rows, size = [], 0
    for line, values in enumerate(records, 1):
        check_rows(line)
        size += len(values)
        check_cells(size)
        if any(cells := [text_of(value) for value in values]):
            rows.append(GridRow(line, cells))
    if lines := packed_lines(rows):
        rows = split(lines)[0]
    else:
        rows = [
            GridRow(line, [c if isinstance(c, Typed) else tidy(c) for c in cells]) for line, cells in rows
        ]
    return Grid(rows, f"sheet {quoted(title)} of a workbook", sheet=title)
