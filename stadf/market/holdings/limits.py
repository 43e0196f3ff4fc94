"""How large a file of holdings may be. Each limit is checked on the bytes, before any row is parsed."""

import io
import zipfile

from stadf.market.files.formats.archives import DAMAGE
from stadf.market.holdings.records import HoldingsError

MAX_BYTES = 30_000_000
MAX_ROWS = 200_000
MAX_CELLS = 4_000_000


def check_text(data: bytes) -> None:
    rows = max(data.count(b"\n"), data.count(b"\r"))
    _check(len(data), rows, max(data.count(separator) for separator in (b",", b";", b"\t", b"|", b" ")))


def check_workbook(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check(sum(member.file_size for member in archive.infolist()), 0, 0)
        try:
            parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
        except DAMAGE:
            raise HoldingsError("the workbook is damaged. Save it again, or save it as CSV.") from None
    _check(0, sum(part.count(b"row>") for part in parts), 0)


def _check(size: int, rows: int, cells: int) -> None:
    for count, limit, words in (
        (rows, MAX_ROWS, f"{MAX_ROWS:,} rows"),
        (size, MAX_BYTES, f"{MAX_BYTES // 10**6} MB"),
        (cells, MAX_CELLS, f"{MAX_CELLS:,} cells"),
    ):
        if count > limit:
            raise HoldingsError(
                f"it holds more than {words}, the limit for holdings. "
                "Export one day's balances, with a row for each coin and account."
            )
