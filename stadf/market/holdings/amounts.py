"""Cells of quantities and values: their currency, their decimal mark and their number."""

import re
from collections.abc import Iterable

from stadf.market.files.formats.grid import Typed
from stadf.market.files.numbers import number
from stadf.market.files.options import DecimalMark
from stadf.market.holdings.records import HoldingsError
from stadf.market.names import is_quote

# The longer signs come first. The yen and the yuan share theirs, so it stays as it is.
_SIGNS = {"US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD", "A$": "AUD", "R$": "BRL", "HK$": "HKD"}
_SIGNS |= {"$": "USD", "€": "EUR", "£": "GBP", "¥": "¥", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY"}
_SIGNS |= {"zł": "PLN", "₿": "BTC"}
_WORD = re.compile(r"[A-Za-z]{3,6}")
_LARGEST = 1e30


def currency_in(text: str, *, signs_only: bool = False) -> str:
    """EUR, from "Value (EUR)", "1.200,50 €" or "eur"; empty if the text names none."""
    codes = [] if signs_only else [word.upper() for word in _WORD.findall(text)]
    named = [code for code in codes if is_quote(code)]
    return next(iter(named + [code for sign, code in _SIGNS.items() if sign in text]), "")


def bare(cell: str, unit: str) -> str:
    """The cell without the name or sign of `unit`, and with its minus in front."""
    if isinstance(cell, Typed):
        return cell
    marks = [unit, *(sign for sign, code in _SIGNS.items() if code == unit)] if unit else []
    for mark in marks:
        cell = re.sub(rf"\s*{re.escape(mark)}\s*", "", cell, flags=re.IGNORECASE)
    cell = re.sub("^[-\u2212\u2013]\\s*", "-", cell)
    return f"-{cell[:-1].rstrip()}" if cell[1:].endswith("-") else cell


def amount(cell: str, mark: DecimalMark) -> float | None:
    found = number(cell, mark)
    return found if found is not None and abs(found) < _LARGEST else None


def decimal_mark(cells: Iterable[tuple[int, str]], separator: str | None) -> DecimalMark:
    """The one mark that fits every cell, each given with its line."""
    proofs: dict[DecimalMark, int] = {}
    doubts = []
    for line, cell in cells:
        point, comma = number(cell, "point"), number(cell, "comma")
        if point is not None and comma is not None and point != comma:
            # Where commas separate the cells, a decimal point is standard CSV.
            if separator != "," or "," in cell:
                doubts.append(line)
        elif point != comma:
            proofs.setdefault("point" if comma is None else "comma", line)
    if len(proofs) == 2:
        raise HoldingsError(
            f"line {proofs['point']} has a decimal point, and line {proofs['comma']} a decimal comma. "
            "Use one mark throughout."
        )
    if doubts and not proofs:
        raise HoldingsError(
            f"on line {doubts[0]}, the mark before three digits could set off decimals or thousands. "
            "Leave it out if it means thousands, or add a zero at the end if it means decimals."
        )
    return next(iter(proofs), "point")
