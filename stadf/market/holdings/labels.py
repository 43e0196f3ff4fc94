"""The words with which a file marks a row: as a total, a lot, a debt or a side."""

import re
from functools import lru_cache

# A side of 0 leaves the sign as it is written.
SIDES = dict.fromkeys(("long", "buy", "l", "b", "asset"), 1)
SIDES |= dict.fromkeys(("short", "sell", "s", "liability"), -1)
SIDES |= dict.fromkeys(("", "both", "net", "none", "zero", "spot", "-"), 0)

_SUM = "(grand |sub[- ]?)?(totals?|totale|totaal|sum|(gesamt|zwischen)?summe|gesamt(wert)?|итого|合計|合计)"
_TOTAL = re.compile(rf"{_SUM}( .*|:)?|.* {_SUM}:?|net worth")
_WHOLE = re.compile(rf"(.* )?{_SUM}:?|summary|consolidated|all( (accounts|wallets|exchanges|venues|funds))?")
_DEBT = re.compile(r"(?!.*collateral).*(liabilit|debt|borrow|\bloan).*|short( position)?")
_DEBTS = re.compile(r"(total )?(liabilities|debts?|borrowed|borrowings?|loans|shorts?|short positions):?")
_GROUPS = frozenset(
    ("crypto", "krypto", "defi", "coins", "tokens", "assets", "stables", "altcoins", "majors")
)


@lru_cache(maxsize=16_384)
def is_total(label: str) -> bool:
    """Whether a label that stands in place of a coin marks a total."""
    return _TOTAL.fullmatch(label.casefold()) is not None


def is_whole(cell: str) -> bool:
    """Whether a cell beside a coin says that the row sums others. A fund called Total Return does not."""
    return _WHOLE.fullmatch(cell.casefold()) is not None


def is_lot(cell: str) -> bool:
    return cell.casefold() in ("lot", "tax lot")


@lru_cache(maxsize=1024)
def is_debt(cell: str) -> bool:
    return _DEBT.fullmatch(cell.casefold()) is not None


def says_debt(cell: str) -> bool:
    """Whether the cell is a word for a debt and no more, unlike a note that mentions one."""
    return cell.casefold() in ("liability", "borrow", "borrowed", "loan") or heads_debts(cell)


def heads_debts(label: str) -> bool:
    return _DEBTS.fullmatch(label.casefold()) is not None


def could_be_ticker(name: str) -> bool:
    return 0 < len(name) <= 8 and " " not in name and name.casefold() not in _GROUPS
