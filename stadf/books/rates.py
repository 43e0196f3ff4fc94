"""Convert between currencies by one day's closes."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from stadf.market.names import coin_of, is_currency, is_quote, is_wrapped, quote_of, units_of

_DOLLAR = "USD"
_DOLLARS_BY_OTHER_NAMES = ("DAI", "DOLA", "GHO", "PAX", "USAT")
# The cheapest route is taken. A stablecoin's own price comes before its par, and par before a cross through
# Bitcoin, which would turn the difference between two venues into an exchange rate.
_CURRENCY_PAIR, _PAR, _PAR_DESPITE_A_PRICE, _COIN_PAIR = 1, 10, 30, 100


class Leg(NamedTuple):
    """One step of a conversion: an asset's close, or with a `power` of -1, its inverse."""

    asset: str
    power: int


class Rate(NamedTuple):
    """`at_par` are the stablecoins that were taken for a dollar on the way, and `legs` the closes used."""

    factor: float
    at_par: tuple[str, ...] = ()
    legs: tuple[Leg, ...] = ()


class Rates:
    """`closes` are by asset. Of two assets for one pair, the first counts."""

    def __init__(self, closes: Mapping[str, float]) -> None:
        self._pairs: dict[str, dict[str, Rate]] = defaultdict(dict)
        self._priced = set()
        self._found: dict[tuple[str, str], Rate | None] = {}
        for asset, close in closes.items():
            base, quote = coin_of(asset), quote_of(asset)
            if quote and not is_wrapped(asset):
                self._pairs[base].setdefault(quote, Rate(close / units_of(asset), legs=(Leg(asset, 1),)))
                self._pairs[quote].setdefault(base, Rate(units_of(asset) / close, legs=(Leg(asset, -1),)))
                self._priced.add(base)
        self._quotes = {quote_of(asset) for asset in closes}

    def between(self, source: str, target: str) -> Rate | None:
        """What one unit of `source` is worth in `target`, or None if no prices link them."""
        if (source, target) not in self._found:
            self._found[source, target] = self._search(source, target)
        return self._found[source, target]

    def _search(self, source: str, target: str) -> Rate | None:
        routes, seen = [(0, source, Rate(1.0))], set()
        while routes:
            cost, currency, rate = heapq.heappop(routes)
            if currency == target:
                return rate
            if currency not in seen:
                seen.add(currency)
                for more, after, step in self._steps(currency, target):
                    further = Rate(
                        rate.factor * step.factor, rate.at_par + step.at_par, rate.legs + step.legs
                    )
                    heapq.heappush(routes, (cost + more, after, further))
        return None

    def _steps(self, currency: str, target: str) -> Iterator[tuple[int, str, Rate]]:
        for other, rate in self._pairs.get(currency, {}).items():
            if other == target or other in self._quotes or is_quote(other):
                cost = _CURRENCY_PAIR if is_currency(currency) and is_currency(other) else _COIN_PAIR
                yield cost, other, rate
        coins = {target, *self._quotes} - {_DOLLAR} if currency == _DOLLAR else {currency}
        for coin in filter(is_dollar, coins):
            cost = _PAR_DESPITE_A_PRICE if coin in self._priced else _PAR
            yield cost, coin if currency == _DOLLAR else _DOLLAR, Rate(1.0, (coin,))


def is_dollar(code: str) -> bool:
    """Whether it is the dollar, or a stablecoin that stands for it."""
    return code in _DOLLARS_BY_OTHER_NAMES or (_DOLLAR in code and is_currency(code))
