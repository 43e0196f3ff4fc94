"""Tell a list of transactions from a list of balances. Added up, a ledger gives a book that nobody holds."""

import re

from stadf.market.contracts import contract_of
from stadf.market.holdings.layout import Layout
from stadf.market.holdings.records import HoldingsError

_DEALS = """buy sell bought sold purchase sale send sent receive received withdraw withdrawal transfer convert
    conversion spend closed filled kauf verkauf einzahlung auszahlung achat vente compra venta venda"""
_DEAL = re.compile(rf"(.*[\W_])?({'|'.join(_DEALS.split())})([\W_].*)?").fullmatch
# These also name kinds of account, so they count only beside a date.
_MOVEMENTS = frozenset(("deposit", "trade", "reward", "interest", "income", "airdrop", "mining", "in", "out"))


def ledger_evidence(table: Layout) -> str | None:
    """What shows that the table lists transactions, if its headings or its words do."""
    headings, top = table.headings, table.top
    dated = bool(headings.all("date"))
    if headings.list_holdings and lists_contracts(table):
        return None
    for column in headings.all("trade") + (headings.all("fee") if dated else []):
        return f"line {top.line} has the heading {top.cells[column]}"
    for column in headings.all("kind", "side") + table.unknown:
        words = table.words[column]
        if column in headings.all("kind"):
            deals = any(map(_DEAL, words)) or (dated and words <= _MOVEMENTS)
        elif column in headings.all("side"):
            traded = dated or bool(headings.all("fee")) or _buys_and_sells(table, column)
            deals = traded and (any(map(_DEAL, words)) or words <= _MOVEMENTS)
        else:
            plain = words & set(_DEALS.split())
            deals = len(plain) >= 2 - dated and 2 * len(plain) >= len(words - _MOVEMENTS)
        if words and deals:
            return f"column {column + 1} says what was bought, sold or moved"
    return None if headings.list_holdings else f"line {top.line} has the headings of one"


def _buys_and_sells(table: Layout, side: int) -> bool:
    """Whether a coin is both bought and sold at a price. Only a contract can be held on both sides."""
    name = table.headings.first("name", "label", "currency")
    if not (table.headings.all("price") and table.words[side] >= {"buy", "sell"}):
        return False
    bought, sold = (
        {row.cell(name) for row in table.body if row.cell(side).casefold() == word}
        for word in ("buy", "sell")
    )
    return not all(map(contract_of, bought & sold))


def lists_contracts(table: Layout) -> bool:
    """Open contracts have sides, times and fees as trades do, but also a mark price or a margin."""
    marked = any("mark" in re.split(r"[\W_]|pr|px", cell.casefold()) for cell in table.top.cells)
    margins = len(table.headings.all("margin"))
    return bool(marked and margins) or ((marked or margins > 1) and not table.headings.all("trade"))


def ledger_error(evidence: str, otherwise: str = "") -> HoldingsError:
    return HoldingsError(f"{evidence}, so this is a list of transactions; export your balances.{otherwise}")
