"""How large a price file may be. Each limit is checked before the work that it bounds."""

from stadf.market.files.records import FileError

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 30_000_000
MAX_MEMBERS = 10_000


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise _too_large(f"holds more than {MAX_BYTES // 10**6} MB")


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise _too_large(f"has more than {MAX_ROWS:,} rows")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise _too_large(f"has more than {MAX_COLUMNS:,} columns")


def check_cells(count: int) -> None:
    """Blank cells cost next to nothing in a file, so its size alone does not bound the work."""
    if count > MAX_CELLS:
        raise _too_large(f"spans more than {MAX_CELLS:,} cells")


def check_extent(rows: int, cells: int, size: int) -> None:
    """`size` is that of the cells' text, which a file that stores each text once can swell at will."""
    check_rows(rows)
    check_cells(cells)
    check_size(size)


def check_members(count: int) -> None:
    if count > MAX_MEMBERS:
        raise FileError(
            f"it holds more than {MAX_MEMBERS:,} files or sheets, the limit. Save the table alone."
        )


def _too_large(fact: str) -> FileError:
    return FileError(f"it {fact}, the limit. Split it by asset or by year.")
