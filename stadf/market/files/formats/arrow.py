"""A Parquet or Feather file to a grid."""

import io
from typing import TYPE_CHECKING, Any

from stadf.market.files.formats.grid import Grid, GridRow, cell_of
from stadf.market.files.formats.limits import check_cells, check_columns, check_rows, check_size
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

    if kind == "Parquet":
        _check_parquet(data)
        return pd.read_parquet(io.BytesIO(data), engine="pyarrow")
    # The first version of Feather has no compression, so it cannot swell.
    if not data.startswith(b"FEA1"):
        _check_feather(data)
    frame = pd.read_feather(io.BytesIO(data))
    _check_shape(*frame.shape)
    return frame


def _check_parquet(data: bytes) -> None:
    from pyarrow import parquet

    about = parquet.read_metadata(io.BytesIO(data))
    _check_shape(about.num_rows, about.num_columns)
    groups = [about.row_group(number) for number in range(about.num_row_groups)]
    chunks = [group.column(number) for group in groups for number in range(about.num_columns)]
    # A cell may hold a list of any length.
    check_cells(sum(chunk.num_values for chunk in chunks))
    texts = [chunk for chunk in chunks if chunk.physical_type.endswith("BYTE_ARRAY")]
    check_size(sum(chunk.total_uncompressed_size for chunk in texts))
    names = sorted({chunk.path_in_schema for chunk in texts})
    table = parquet.ParquetFile(io.BytesIO(data), read_dictionary=names).read(names)
    check_size(sum(_text_size(chunk) for column in table.columns for chunk in column.chunks))


def _check_feather(data: bytes) -> None:
    from pyarrow import dataset, ipc, py_buffer

    file = ipc.open_file(data)
    _check_shape(dataset.IpcFileFormat().make_fragment(py_buffer(data)).count_rows(), len(file.schema))
    size = 0
    for number in range(file.num_record_batches):
        size += sum(map(_text_size, file.get_batch(number).columns))
        check_size(size)


def _text_size(cells: Any) -> int:
    """The bytes of whatever is no number or time, with a text that is stored once counted at each use."""
    from pyarrow import compute, types

    if not types.is_dictionary(cells.type):
        return 0 if types.is_primitive(cells.type) else int(cells.nbytes)
    if types.is_primitive(cells.type.value_type):
        return 0
    return int(compute.sum(compute.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)


def _check_shape(rows: int, columns: int) -> None:
    check_rows(rows)
    check_columns(columns)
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
