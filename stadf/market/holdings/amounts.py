"""Cells of quantities and values: their currency, their decimal mark and their number."""

import re
from collections.abc import Iterable
from functools import lru_cache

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
_DIGITS_ALONE = re.compile(r"-?[\d.,]*").fullmatch
# Most cells look like this, and need none of the slower checks.
_USUAL = re.compile(r"-?(?:[0-9]{1,20}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,6})(?:\.[0-9]{1,60})?").fullmatch
_LARGEST = 1e30


def currency_in(text: str, *, signs_only: bool = False) -> str:
    """EUR, from "Value (EUR)", "1.200,50 €" or "eur"; empty if the text names none."""
    if _DIGITS_ALONE(text):
        return ""
    codes = [] if signs_only else [word.upper() for word in _WORD.findall(text)]
    named = [code for code in codes if is_quote(code)]
    return next(iter(named + [code for sign, code in _SIGNS.items() if sign in text]), "")


def bare(cell: str, *units: str) -> str:
    """The cell without the name or sign of a unit at either end, and with its minus in front."""
    if isinstance(cell, Typed) or _DIGITS_ALONE(cell):
        return cell
    for unit in units:
        if any(map(str.isalpha, unit)) or unit in _SIGNS:
            cell = _marks_of(unit).sub(lambda found: found["before"] or "", cell)
    cell = re.sub("^[-\u2212\u2013]\\s*", "-", cell)
    return f"-{cell[:-1].rstrip()}" if cell[1:].endswith("-") else cell


@lru_cache(maxsize=4096)
def _marks_of(unit: str) -> re.Pattern[str]:
    # Without a space, the M of 5M or the 1 of 1INCH could be part of the number.
    gap = r"\s" if len(unit) == 1 or unit[0].isdigit() or unit[-1].isdigit() else r"\s?"
    signs = [re.escape(sign) for sign, code in _SIGNS.items() if code == unit]
    start = "|".join([re.escape(unit) + gap, *(rf"{sign}\s*" for sign in signs)])
    end = "|".join([gap + re.escape(unit), *(rf"\s?{sign}" for sign in signs)])
    return re.compile(rf"^(?P<before>[-+(\u2212\u2013]?)\s?(?:{start})|(?:{end})(?=[-)]?$)", re.IGNORECASE)


def bare_money(cell: str) -> str:
    """The cell without the currency that it names."""
    return cell if _DIGITS_ALONE(cell) else bare(cell, currency_in(cell))


def amount(cell: str, mark: DecimalMark) -> float | None:
    if mark == "point" and _USUAL(cell):
        return float(cell.replace(",", ""))
    found = number(cell, mark)
    return found if found is not None and abs(found) < _LARGEST else None


def decimal_mark(
    cells: Iterable[tuple[int, str]], prices: Iterable[tuple[int, str]], separator: str | None
) -> DecimalMark:
    """The one mark that fits every cell, each given with its line. The prices may settle a doubt."""
    proofs, doubt = _evidence(cells, separator)
    if len(proofs) == 2:
        raise HoldingsError(
            f"line {proofs['point']} has a decimal point, and line {proofs['comma']} a decimal comma. "
            "Use one mark throughout."
        )
    proofs = proofs or _evidence(prices, separator)[0]
    if len(proofs) == 1:
        return next(iter(proofs))
    if doubt:
        raise HoldingsError(
            f"on line {doubt}, the mark before three digits could set off decimals or thousands. "
            "Leave it out if it means thousands, or add a zero at the end if it means decimals."
        )
    return "point"


def _evidence(cells: Iterable[tuple[int, str]], separator: str | None) -> tuple[dict[DecimalMark, int], int]:
    """The first line that only each mark can read, and the first that the two read differently."""
    proofs: dict[DecimalMark, int] = {}
    doubt = 0
    for line, cell in cells:
        if not cell or cell.isdigit() or ("point" in proofs and _USUAL(cell)):
            continue
        point, comma = number(cell, "point"), number(cell, "comma")
        if point is not None and comma is not None and point != comma:
            # Where commas separate the cells, a decimal point is standard CSV.
            if separator != "," or "," in cell:
                doubt = doubt or line
        elif point != comma:
            proofs.setdefault("point" if comma is None else "comma", line)
    return proofs, doubt
