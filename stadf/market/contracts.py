"""What the name of a perpetual, a dated future or an option says about it."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from stadf.market.names import coin_of, is_quote, quote_of

ContractKind = Literal["coin", "future", "inverse", "option"]


class Contract(NamedTuple):
    """`base` is the coin as the name spells it, such as XBT or 1000PEPE. The `quote` may be empty.

    `in_lots` marks the names of venues that count contracts of their own size, not coins or dollars.
    """

    kind: ContractKind
    base: str
    quote: str = ""
    in_lots: bool = False


_MONTH = "(?:JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)"
_EXPIRY = rf"(?:\d{{1,2}}{_MONTH}\d\d(?:\d\d)?|\d{{6}}|\d{{8}})"
_PAIR = r"(?P<pair>[A-Z0-9]+(?:_[A-Z0-9]+)??(?:[-/_ ][A-Z]{3,5})??)"
_STRIKE = r"\d[\d.D]*"
_OPTIONS = [
    re.compile(rf"{_PAIR}(?::[A-Z]+|_UM)?[-_ ]{_EXPIRY}[-_ ]{_STRIKE}[-_ ]?(?:[CP]|CALL|PUT)(?:-[A-Z]+)?"),
    re.compile(rf"[CP]-{_PAIR}-{_STRIKE}-{_EXPIRY}"),
    re.compile(rf"{_PAIR} .*\d.*\b(?:CALL|PUT)\b.*"),
]
_UNIFIED = re.compile(rf"(?P<base>\w+)/(?P<quote>[A-Z]+):(?P<settle>\w+)(?:-{_EXPIRY})?")
_KRAKEN = re.compile(rf"[PF](?P<style>[FI])_(?P<base>[A-Z0-9]+)USD(?:_{_EXPIRY})?")
_BITFINEX = re.compile(r"T?(?P<base>[A-Z0-9]+)F0:USTF0")
_MARKED = [
    re.compile(
        rf"{_PAIR}(?P<linear>_UM)?[-_ /]+\(?(?P<mark>PERP|PERPETUAL|SWAP|FUTURES?|UMCBL|{_EXPIRY})\)?"
        r"(?:-INTX| CONTRACT| FUTURES?| SWAP)?"
    ),
    re.compile(r"(?P<pair>[A-Z0-9]{2,}?)(?P<mark>PERP)"),
    re.compile(r"(?P<pair>[A-Z0-9]+USD[TC]?)(?P<mark>\.P)"),
    re.compile(r"(?P<pair>[A-Z0-9]{2,}USD[TC])(?P<mark>M)"),
    re.compile(r"(?P<pair>[A-Z0-9]{2,}USD)(?P<mark>M|[FGHJKMNQUVXZ]\d\d)"),
    re.compile(r"(?P<mark>PERP)[-_](?!USD|EUR|BTC$)(?P<pair>[A-Z0-9]+(?:[-_][A-Z]{3,5})?)"),
]


@lru_cache(maxsize=16_384)
def contract_of(name: str) -> Contract | None:
    """None for a name that shows no derivative. A source before the name, as in okx:, is ignored."""
    name = name.upper()
    if found := _BITFINEX.fullmatch(name):
        return Contract("future", found["base"], "USDT")
    if ":" in name.partition("/")[0]:
        name = name.partition(":")[2]
    for pattern in _OPTIONS:
        if found := pattern.fullmatch(name):
            return Contract("option", *split_pair(found["pair"]))
    if found := _UNIFIED.fullmatch(name):
        inverse = coin_of(found["settle"]) == coin_of(found["base"])
        return Contract("inverse" if inverse else "future", found["base"], found["quote"])
    if found := _KRAKEN.fullmatch(name):
        return Contract("inverse" if found["style"] == "I" else "future", found["base"], "USD")
    for pattern in _MARKED:
        if found := pattern.fullmatch(name):
            return _marked(found)
    return None


@lru_cache(maxsize=16_384)
def split_pair(pair: str) -> tuple[str, str]:
    """The base as it is spelled and the quote, from BTC-USD, BTC_USDC, BTCUSDT or BTC."""
    if (found := re.fullmatch("(.+)[-/_ ](.+)", pair)) and is_quote(found[2]):
        return found[1], found[2]
    quote = quote_of(pair)
    return pair.removesuffix(quote), quote


def _marked(found: re.Match[str]) -> Contract:
    base, quote = split_pair(found["pair"])
    mark = found["mark"]
    in_lots = mark in ("SWAP", "M") or (mark.isdigit() and "-" in found["pair"])
    # Written against plain dollars, a contract is settled in its coin. BTC-USD-PERP and ADA-PERP are not.
    in_dollars = quote == "USD" and not found.groupdict().get("linear") and "USD-PERP" not in found[0]
    # With no quote, BTC-PERPETUAL and BTC-27JUN25 are Deribit's inverse contracts.
    bare = not quote and "-" in found[0] and (mark == "PERPETUAL" or re.search(_MONTH, mark) is not None)
    if in_dollars or bare:
        return Contract("inverse", base, "USD", in_lots or "_" in found[0])
    return Contract("future", base, quote, in_lots)
