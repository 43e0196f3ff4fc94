"""How large a file of holdings may be. Its size is checked on the bytes, before any row is parsed."""

import io
import zipfile

from stadf.market.files.formats.archives import DAMAGE
from stadf.market.holdings.records import HoldingsError

MAX_BYTES = 30_000_000
MAX_ROWS = 200_000
MAX_CELLS = 4_000_000
MAX_TABLES = 50


def check_size(size: int) -> None:
    _check(size, MAX_BYTES, f"{MAX_BYTES // 10**6} MB")


def check_text(data: bytes) -> None:
    _check_rows(max(data.count(b"\n"), data.count(b"\r")))
    cells = max(data.count(separator) for separator in (b",", b";", b"\t", b"|", b" "))
    _check(cells, MAX_CELLS, f"{MAX_CELLS:,} cells")


def check_workbook(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sheets = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    except DAMAGE:
        raise HoldingsError("the workbook is damaged. Save it again, or save it as CSV.") from None
    _check_rows(sum(sheet.count(b"row>") for sheet in sheets))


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
