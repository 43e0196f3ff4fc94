"""A Parquet or Feather file to a grid."""

import io
from typing import TYPE_CHECKING

from stadf.market.files.formats.archives import check_cells, check_rows
from stadf.market.files.formats.grid import Grid, GridRow, cell_of
from stadf.market.files.records import FileError

if TYPE_CHECKING:
    import pandas as pd

_KINDS = {b"PAR1": "Parquet", b"ARROW1": "Feather", b"FEA1": "Feather"}


def arrow_grid(data: bytes) -> Grid | None:
    """None if the data are of neither kind. A row's line is its number, from 1."""
    if not (kind := next((kind for start, kind in _KINDS.items() if data.startswith(start)), None)):
        return None
    try:
        frame = _frame(data, kind)
    except ImportError:
        raise FileError(
            f"it is a {kind} file, which needs the extra `arrow`. Run pip install 'stadf[arrow]', "
            "or save the prices as CSV."
        ) from None
    except FileError:
        raise
    except Exception as error:  # pyarrow and pandas raise many types for a broken file
        raise FileError(f"the {kind} file is damaged. Download or save it again.") from error
    # A row's own number is no column, but an index of dates is.
    levels = [frame.index.get_level_values(n) for n in range(frame.index.nlevels)]
    levels = [level for level in levels if level.name or level.dtype.kind != "i" or level.min() > 10**8]
    headings = [str(level.name or "") for level in levels] + [_heading(name) for name in frame.columns]
    columns = [_cells(level.to_series()) for level in levels] + [_cells(one) for _, one in frame.items()]
    rows = [
        GridRow(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1) if any(cells)
    ]
    return Grid([GridRow(0, headings), *rows] if headings else [], f"a {kind} file")


def _frame(data: bytes, kind: str) -> "pd.DataFrame":
    import pandas as pd
    from pyarrow import parquet

    if kind == "Parquet":
        about = parquet.read_metadata(io.BytesIO(data))
        _check_shape(about.num_rows, about.num_columns)
        return pd.read_parquet(io.BytesIO(data), engine="pyarrow")
    frame = pd.read_feather(io.BytesIO(data))
    _check_shape(*frame.shape)
    return frame


def _check_shape(rows: int, columns: int) -> None:
    check_rows(rows)
    check_cells(rows * columns)


def _heading(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _cells(column: "pd.Series") -> list[str]:
    import pandas as pd

    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    elif column.dtype == "float32":
        # Through text, so that 98.67 does not become 98.66999816894531.
        column = column.astype(str).astype(float)
    return ["" if missing else cell_of(value) for value, missing in zip(column, column.isna(), strict=True)]
