"""Bytes to text, for every file a user hands us."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_marked(data: bytes) -> tuple[str, str] | None:
    """The text and its encoding if the bytes prove one, or None for a legacy code page."""
    name = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data[:4096])
    try:
        return data.decode(name).lstrip("\ufeff"), name
    except UnicodeDecodeError:
        return None


def _unmarked(start: bytes) -> str:
    """UTF-16 without a mark shows in the zero byte beside each digit and Latin letter."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
