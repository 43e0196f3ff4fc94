"""A path to the bytes of a table, within the size limit."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from stadf.errors import InputError
from stadf.market.files.records import FileError

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000

_ZIP = b"PK\x03\x04"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"SQLite format": "an SQLite database",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
# zipfile raises RuntimeError for a password, and its subclass NotImplementedError for a rare method.
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def load(path: Path, check_size: Callable[[int], None] | None = None) -> tuple[bytes, bool]:
    """The content, taken out of a gzip or zip archive, and whether it is an xlsx workbook.

    `check_size` may refuse a number of bytes below our own limit.
    """
    check_size = check_size or _check_size
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise FileError("there is no such file. Check the path.") from None
    except IsADirectoryError:
        raise FileError("it is a folder. Name the files in it.") from None
    except OSError as error:
        raise FileError(f"it cannot be opened ({error.strerror}). Check its path and permissions.") from None
    check_size(len(data))
    try:
        data, is_workbook = _unpacked(data, check_size)
    except InputError:
        raise
    except DAMAGE:
        raise FileError("the archive is damaged or has a password. Download or save it again.") from None
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise FileError(f"it is {kind}. Save it as CSV or as a plain .xlsx workbook.")
    return data, is_workbook


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise FileError(f"it has more than {MAX_ROWS:,} rows, the limit. Split it by asset or by year.")


def check_cells(count: int) -> None:
    """Blank cells cost next to nothing in a file, so its size alone does not bound the work."""
    if count > MAX_CELLS:
        raise FileError(f"it spans more than {MAX_CELLS:,} cells, the limit. Split it by asset or by year.")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise FileError(
            f"it holds more than {MAX_BYTES // 10**6} MB, the limit. Split it by asset or by year."
        )


def _unpacked(data: bytes, check_size: Callable[[int], None]) -> tuple[bytes, bool]:
    if data.startswith(b"\x1f\x8b"):
        with gzip.open(io.BytesIO(data)) as stream:
            data = stream.read(MAX_BYTES + 1)
        check_size(len(data))
    if not data.startswith(_ZIP):
        return data, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "xl/workbook.xml" in names:
            return data, True
        if "mimetype" in names or "[Content_Types].xml" in names:
            raise FileError("it is an office document other than .xlsx. Save it as CSV or .xlsx.")
        if len(names) != 1:
            raise FileError(f"the archive holds {len(names)} files. Unpack it and name the ones to read.")
        with archive.open(names[0]) as member:
            return member.read(MAX_BYTES), False
