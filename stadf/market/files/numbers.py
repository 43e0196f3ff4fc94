"""Cells to numbers, under the one decimal mark that fits all of them."""

import math
import re
from collections.abc import Iterable

from stadf.market.files.formats.grid import GridRow, Typed
from stadf.market.files.options import DecimalMark
from stadf.market.files.records import FileError, quoted

_NULLS = {
    "",
    "-",
    "--",
    "\u2013",
    "\u2014",
    ".",
    "..",
    "?",
    "null",
    "none",
    "nil",
    "nan",
    "na",
    "n/a",
    "n.a.",
}
_NULLS |= {"#n/a", "#n/a n/a", "#nv", "<na>", "\\n", "nd"}
_CURRENCY = r"(?:(?:US|[ACR])?[$€£¥￥₹₩₽₺₿]|USD[TC]?|EUR|GBP|JPY|CHF|CAD|AUD|BRL|PLN|BTC|zł|kr)"
_DRESSING = re.compile(rf"^([-+]?){_CURRENCY}\s*|\s*{_CURRENCY}$", re.IGNORECASE)
_MULTIPLES = {"K": 3, "M": 6, "B": 9, "T": 12}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    group = rf"[{other}\s'\u2019]"
    # Groups of two are the Indian lakh and crore.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?:{group}\d\d)+{group}\d{{3}})"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?")


_PLAIN = re.compile(r"\d{1,20}(?:\.\d{1,60})?").fullmatch
_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_GROUPING = {"point": re.compile(r"[,\s'\u2019]"), "comma": re.compile(r"[.\s'\u2019]")}


def is_null(cell: str) -> bool:
    return cell.lower() in _NULLS


def is_number(cell: str) -> bool:
    return bool(_PLAIN(cell)) or number(cell, "point") is not None or number(cell, "comma") is not None


def number(cell: str, mark: DecimalMark) -> float | None:
    if not cell or len(cell) > 100:
        return None
    if mark == "point" and _PLAIN(cell):
        return float(cell)
    if isinstance(cell, Typed):
        value = float(cell)
    else:
        if cell[0] == "(" and cell[-1] == ")":
            cell = f"-{cell[1:-1]}"
        cell = _DRESSING.sub(lambda found: found[1] or "", cell.replace("\u2212", "-"))
        if not _PATTERNS[mark].fullmatch(cell):
            return None
        value = float(_GROUPING[mark].sub("", cell).replace(",", "."))
    return value if math.isfinite(value) else None


def quantity(cell: str, mark: DecimalMark) -> float | None:
    """A volume, which may be shortened to 60.58K."""
    if (value := number(cell, mark)) is not None or not (power := _MULTIPLES.get(cell[-1:].upper())):
        return value
    value = number(cell[:-1].rstrip(), mark)
    return None if value is None or value > 1e100 else round(value * 10.0**power, 6)


def decimal_mark(
    rows: list[GridRow], prices: list[int], others: list[int], separator: str | None
) -> tuple[DecimalMark, bool]:
    """The mark, and whether it is only assumed. Other columns are asked if the prices prove none."""
    proofs, doubt = _evidence(rows, prices)
    if len(proofs) == 2:
        raise FileError(
            f"its prices mix decimal marks: {proofs['point']} and {proofs['comma']}. "
            "Correct them, or give --decimal point or --decimal comma to set the others aside."
        )
    if doubt and not proofs:
        proofs = _evidence(rows, others)[0]
    if len(proofs) == 1:
        return next(iter(proofs)), False
    cells = (row.cell(column) for row in rows for column in prices)
    if doubt is None or (separator == "," and _all_have_points(cells)):
        return "point", doubt is not None
    raise FileError(
        f"the mark in {doubt} could set off decimals or thousands, and no other number settles it. "
        "Give --decimal point or --decimal comma."
    )


def _all_have_points(cells: Iterable[str]) -> bool:
    """Where commas separate the cells, a point in every price is standard CSV."""
    return all("." in cell or not is_number(cell) for cell in cells)


def _evidence(rows: list[GridRow], columns: list[int]) -> tuple[dict[DecimalMark, str], str | None]:
    """The first cell that only each mark can read, and the first that the two read differently."""
    proofs: dict[DecimalMark, str] = {}
    doubt = None
    for row in rows:
        for column in columns:
            cell = row.cell(column)
            if ("point" in proofs and "," not in cell and cell.count(".") < 2) or isinstance(cell, Typed):
                continue
            point, comma = quantity(cell.rstrip("% "), "point"), quantity(cell.rstrip("% "), "comma")
            if point == comma:
                continue
            mark: DecimalMark = "point" if comma is None else "comma"
            if point is not None and comma is not None:
                doubt = doubt or f"{quoted(cell)} on line {row.line}"
            elif mark not in proofs:
                proofs[mark] = f"{quoted(cell)} on line {row.line}"
    return proofs, doubt
