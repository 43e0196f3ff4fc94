"""How large a file of holdings may be. Its size is checked on the bytes, before any row is parsed."""

from stadf.market.holdings.records import HoldingsError

MAX_BYTES = 30_000_000
MAX_ROWS = 200_000
MAX_CELLS = 4_000_000
MAX_TABLES = 50


def check_size(size: int) -> None:
    _check(size, MAX_BYTES, f"{MAX_BYTES // 10**6} MB")


def check_text(data: bytes) -> None:
    _check_rows(max(data.count(b"\n"), data.count(b"\r")))
    check_cells(max(data.count(separator) for separator in (b",", b";", b"\t", b"|", b" ")))


def check_extent(rows: int, cells: int, size: int) -> None:
    _check_rows(rows)
    check_cells(cells)
    check_size(size)


def check_cells(cells: int) -> None:
    _check(cells, MAX_CELLS, f"{MAX_CELLS:,} cells")


def check_tables(tables: int) -> None:
    _check(tables, MAX_TABLES, f"{MAX_TABLES} tables")


def _check_rows(rows: int) -> None:
    _check(rows, MAX_ROWS, f"{MAX_ROWS:,} rows")


def _check(count: int, limit: int, words: str) -> None:
    if count > limit:
        raise HoldingsError(
            f"it holds more than {words}, the limit for holdings. "
            "Export one day's balances, with a row for each coin and account."
        )
