"""The rows of a file of holdings, as positions."""

import math
import re
from pathlib import Path

from stadf.market.files.formats.grid import GridRow
from stadf.market.files.layout.headings import folded
from stadf.market.files.numbers import is_null
from stadf.market.files.options import DecimalMark
from stadf.market.files.records import FileError
from stadf.market.holdings.amounts import amount, bare, currency_in, decimal_mark
from stadf.market.holdings.layout import Layout, find_layout
from stadf.market.holdings.records import HoldingsError, HoldingsFile, Position, SnapshotRule
from stadf.market.names import base_of

_SUMS = re.compile(r"(grand |sub-?)?(totals?|totale|totaal|sum|summe|gesamt|итого|合計|合计)( .*|:)?")
_SIDES = {"": 1, "long": 1, "buy": 1, "l": 1, "short": -1, "sell": -1, "s": -1}
_TICKER = re.compile(r".+ \((\w+)\)")
_SWALLOWED = re.compile(r"\n\W?[\w/:-]+\W?[,;|\t]+\W*\d")
_LONGEST_NAME = 100


def read_holdings(path: Path) -> tuple[Position, ...]:
    """The positions of a CSV or xlsx file, one for each row. Raises HoldingsError rather than guess."""
    try:
        return _positions(find_layout(path))
    except (FileError, HoldingsError) as error:
        raise HoldingsError(f"{path}: {error}") from None


def read_holdings_file(
    path: Path, *, snapshots: SnapshotRule = "refuse", by_book: bool = False
) -> HoldingsFile:
    """The positions, with the rows that were skipped or doubted."""
    return HoldingsFile(positions=read_holdings(path))


def _positions(layout: Layout) -> tuple[Position, ...]:
    for row in layout.body if layout.separator else []:
        if any(map(_SWALLOWED.search, row.cells)):
            raise HoldingsError(f"a quotation mark on line {row.line} is never closed. Remove or close it.")
    rows = [row for row in layout.body if not _is_remark(row, layout)]
    cells = [(row.line, cell) for row in rows for cell in _amounts(row, layout).values()]
    mark = decimal_mark(cells, layout.separator)
    positions = [_position(row, layout, mark) for row in rows]
    if positions and _is_sum(positions[-1], positions[:-1]):
        positions.pop()
    for row, position in zip(rows, positions, strict=False):
        if not any(char.isalpha() for char in position.name) or len(position.name) > _LONGEST_NAME:
            raise HoldingsError(
                f"line {row.line} names no coin. Give it one, such as BTC, or remove the line."
            )
    return tuple(positions)


def _is_remark(row: GridRow, layout: Layout) -> bool:
    """A comment, a total, the headings again, or a sentence on a line of its own."""
    filled = [cell for cell in row.cells if cell]
    name = row.cell(layout.name)
    if re.match(r"#(?![A-Z/0]+[!?]?$|#+$)", row.cells[0]) or _SUMS.fullmatch((name or filled[0]).casefold()):
        return True
    if not name and not _amounts(row, layout):
        return True
    # "BTC 1.5" and "ETH;2" are holdings separated unlike the rest, which must not vanish.
    sentence = len(filled) == 1 and len(re.findall(r"[^\W\d]{2,}", filled[0])) > 2
    sentence = sentence and not re.search(r"[;|\t]|,\d", filled[0])
    return sentence or folded(name) == folded(layout.headings.cell(layout.name))


def _amounts(row: GridRow, layout: Layout) -> dict[str, str]:
    """The row's quantity and value, where it has them, without their units."""
    quantity, value = row.cell(layout.quantity), row.cell(layout.value)
    cells = {
        "quantity": bare(quantity, base_of(_name(row, layout))),
        "value": bare(value, currency_in(value)),
    }
    return {role: cell for role, cell in cells.items() if not is_null(cell)}


def _name(row: GridRow, layout: Layout) -> str:
    name = " ".join(row.cell(layout.name).split())
    return found[1] if (found := _TICKER.fullmatch(name)) else name


def _position(row: GridRow, layout: Layout, mark: DecimalMark) -> Position:
    line, width = row.line, len(layout.headings.cells)
    if layout.separator and any(row.cells[width:]):
        raise HoldingsError(
            f"line {line} has more cells than the headings. Quote a number that holds a comma, "
            "or remove the extra cells."
        )
    sign = _SIDES.get(row.cell(layout.side).casefold())
    if sign is None:
        raise HoldingsError(f"the side on line {line} is neither long nor short. Write one of them.")
    found = {}
    for role, cell in _amounts(row, layout).items():
        number = amount(cell, mark)
        if number is None or (role == "quantity" and currency_in(cell)):
            raise HoldingsError(f"the {role} on line {line} is not a plain number. Write it in digits alone.")
        found[role] = -abs(number) if sign < 0 else number
    if not found:
        raise HoldingsError(
            f"line {line} has neither a quantity nor a value. Give it one, separated as the headings are, "
            "or remove the line."
        )
    if found.get("quantity", 0) < 0 < found.get("value", 0):
        found["value"] *= -1
    elif found.get("value", 0) < 0 < found.get("quantity", 0):
        raise HoldingsError(f"line {line} has a negative value but a positive quantity. Give both one sign.")
    stated = row.cell(layout.currency)
    stated = "" if is_null(stated) else stated.upper() if stated.isalnum() else currency_in(stated) or stated
    currency = currency_in(row.cell(layout.value)) or layout.unit or stated
    return Position(_name(row, layout), found.get("quantity"), found.get("value"), currency)


def _is_sum(last: Position, others: list[Position]) -> bool:
    """Whether the last row is a total with no label."""
    if last.name:
        return False
    if last.value is not None:
        return math.isclose(last.value, sum(other.value or 0 for other in others), rel_tol=1e-3)
    return math.isclose(last.quantity or 0, sum(other.quantity or 0 for other in others), rel_tol=1e-3)
