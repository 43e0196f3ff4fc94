"""The coin in a cell that says more than its ticker, and the names that only the whole book explains."""

import re
from dataclasses import replace
from functools import lru_cache

from stadf.market.contracts import contract_of
from stadf.market.full_names import TICKERS, ticker_of
from stadf.market.holdings.records import Doubt, Position
from stadf.market.names import coin_of, is_currency
from stadf.market.other_names import VENUE_CODES, is_chain

BRACKETED = re.compile(r"([^()]+?) ?\(([^()]+)\)")
_KRAKEN_CODES = {*VENUE_CODES, "XXBT", "XXDG", "XETH", "XXRP"}
# The new LUNA has always cost over a thousand times as much as the old one.
_SAME_COIN_RATIO = 10


@lru_cache(maxsize=16_384)
def name_in(cell: str) -> str:
    """BTC, from "Bitcoin (BTC)", "BTC (Bitcoin)" or "BTC (cold)"; USDC, from "USD Coin (SOL)"."""
    found = BRACKETED.fullmatch(cell)
    if not found or contract_of(cell):
        return cell
    outer, inner = found.groups()
    named = ticker_of(outer)
    if is_currency(named or outer) and (is_chain(inner) or not _is_known(inner)):
        return outer
    if _is_known(outer) and (outer.isupper() or not _is_known(inner)):
        return outer
    if _is_known(inner):
        return inner
    if " " in inner or is_chain(inner):
        return outer
    if outer.isupper() != inner.isupper():
        return outer if outer.isupper() or named else inner
    return outer if named or len(outer) < len(inner) else inner


def _is_known(ticker: str) -> bool:
    return coin_of(ticker.upper()) in TICKERS


def with_old_luna(positions: list[Position]) -> tuple[list[Position], list[Doubt]]:
    """Where a book has a LUNA2, its LUNA is the old coin, which others call LUNC."""
    tickers = [position.name.upper().partition(".")[0] for position in positions]
    if "LUNA" not in tickers or "LUNC" in tickers:
        return positions, []
    lunas = [position for position, ticker in zip(positions, tickers, strict=True) if ticker == "LUNA"]
    if "LUNA2" not in tickers:
        doubted = lunas if _KRAKEN_CODES.intersection(tickers) else []
        return positions, [Doubt(one.line, "two-lunas", one.book) for one in doubted]
    new_price = _unit_price(positions[tickers.index("LUNA2")])
    old = {one.line for one in lunas if not 0 < new_price < _SAME_COIN_RATIO * _unit_price(one)}
    return [replace(one, name="LUNC") if one.line in old else one for one in positions], []


def _unit_price(position: Position) -> float:
    return position.price or (abs((position.value or 0) / position.quantity) if position.quantity else 0)
