"""CSV cells that neither a spreadsheet nor a terminal will run."""

import math
import unicodedata
from numbers import Integral, Real

from stadf.report.text.formats import printable


def csv_cell(value: object) -> str:
    """The cell's text. Numbers keep their sign and every digit; text that could be a formula gets a `'`."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value)) if math.isfinite(value) else ""
    text = str(value)
    # Spreadsheets skip leading blanks, and some read the full-width signs as the plain ones.
    first = next((char for char in text if char.isprintable() and not char.isspace()), "")
    formula = unicodedata.normalize("NFKC", first) in ("=", "+", "-", "@")
    text = printable(text)
    return f"'{text}" if formula or text.startswith(("\t", "\r", "\n")) else text
