"""A path to the bytes of a table, within the size limit."""

import bz2
import copy
import gzip
import io
import lzma
import struct
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from stadf.errors import InputError
from stadf.market.files.formats import limits
from stadf.market.files.records import FileError

_ZIP = b"PK\x03\x04"
_ZIP_ENTRY = b"PK\x01\x02"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"SQLite format": "an SQLite database",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
# zipfile raises RuntimeError for a password, and its subclass NotImplementedError for a rare method.
DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    OverflowError,
)


def load(path: Path, check_size: Callable[[int], None] | None = None) -> tuple[bytes, bool]:
    """The content, taken out of a gzip or zip archive, and whether it is an xlsx workbook.

    `check_size` may refuse a number of bytes below our own limit.
    """
    check_size = check_size or limits.check_size
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read(limits.MAX_BYTES + 1)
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


def unzipped(data: bytes, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """A member of the archive in `data`. One that is longer than it claims counts as damaged."""
    # zipfile would unpack all that it can, and only then cut it to the claimed size.
    longer = copy.copy(member)
    longer.file_size += 1
    if member.compress_type == zipfile.ZIP_BZIP2:
        _refuse_swollen_bzip2(data, member)
    with archive.open(longer) as stream:
        content = b"".join(iter(lambda: stream.read(4096), b""))
    if len(content) != member.file_size:
        raise zipfile.BadZipFile
    return content


def _refuse_swollen_bzip2(data: bytes, member: zipfile.ZipInfo) -> None:
    """Even the smallest piece that zipfile reads of this method can hold gigabytes."""
    name, extra = struct.unpack_from("<HH", data, member.header_offset + 26)
    start = member.header_offset + 30 + name + extra
    packed = data[start : start + member.compress_size]
    if len(bz2.BZ2Decompressor().decompress(packed, member.file_size + 1)) > member.file_size:
        raise zipfile.BadZipFile


def _unpacked(data: bytes, check_size: Callable[[int], None]) -> tuple[bytes, bool]:
    if data.startswith(b"\x1f\x8b"):
        with gzip.open(io.BytesIO(data)) as stream:
            data = stream.read(limits.MAX_BYTES + 1)
        check_size(len(data))
    if not data.startswith(_ZIP):
        return data, False
    limits.check_members(data.count(_ZIP_ENTRY))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "xl/workbook.xml" in names:
            return data, True
        if "mimetype" in names or "[Content_Types].xml" in names:
            raise FileError("it is an office document other than .xlsx. Save it as CSV or .xlsx.")
        if len(names) != 1:
            raise FileError(f"the archive holds {len(names)} files. Unpack it and name the ones to read.")
        return unzipped(data, archive, archive.getinfo(names[0])), False
