"""What the holdings are worth on a night, and how much of them is flagged. Currencies are never added up."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from stadf.market.holdings import Position
from stadf.market.names import base_of, coin_of, is_currency, is_named_peg, is_wrapped, quote_of, units_of
from stadf.model.night import AssetDay
from stadf.model.records import Cause, Status

Standing = Literal["alert", "surge", "watch", "untested", "unwatched", "pegged", "unflagged"]
STANDINGS: tuple[Standing, ...] = ("alert", "surge", "watch", "untested", "unwatched", "pegged", "unflagged")
FLAGGED = STANDINGS[:3]
# Why a quantity has no value: nothing watches it, it has no close, or only another form of it has one.
Unvalued = Literal["unwatched", "no-close", "other-form"]

# Each is redeemed for exactly one coin. A staked form is not, or not at once.
_ONE_FOR_ONE = {"WBTC": "BTC", "CBBTC": "BTC", "BTCB": "BTC", "WETH": "ETH", "WBNB": "BNB", "WSOL": "SOL"}


@dataclass(frozen=True)
class Holding:
    """One coin, with its rows netted in each currency. The currency "" is one that nothing names.

    `unvalued` gives each name whose quantity is in none of the `values`, and why.
    `proxies` are the wrapped forms that are valued at their coin's price.
    """

    coin: str
    standing: Standing
    values: Mapping[str, float] = field(repr=False)
    unvalued: Mapping[str, Unvalued]
    proxies: tuple[str, ...]


@dataclass(frozen=True)
class Exposure:
    """`holdings` has the largest first. `assumed` is the currency taken for values that name none."""

    holdings: tuple[Holding, ...]
    assumed: str

    @property
    def currencies(self) -> list[str]:
        """Those with most holdings first."""
        return _by_use(currency for one in self.holdings for currency, value in one.values.items() if value)

    def gross(self, currency: str, standings: Sequence[Standing] = STANDINGS) -> float:
        """Longs plus shorts: a short in one coin does not cancel a long in another."""
        return sum(abs(one.values.get(currency, 0)) for one in self.holdings if one.standing in standings)


def exposure(positions: Sequence[Position], assets: Sequence[AssetDay]) -> Exposure:
    venues, named = defaultdict(list), defaultdict(list)
    for entry in assets:
        venues[coin_of(entry.asset)].append(entry)
        symbol = entry.asset.partition(":")[2]
        for spelling in {entry.asset, symbol, symbol.replace("/", ""), symbol.replace("/", "-")}:
            named[spelling.casefold()].append(entry)
    usual = _by_use(quote_of(entry.asset) for entry in assets)
    parts: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
    unvalued: defaultdict[str, dict[str, Unvalued]] = defaultdict(dict)
    proxies = defaultdict(set)
    for position in positions:
        if not (position.quantity or (position.quantity is None and position.value)):
            continue
        exact = named.get(position.name.casefold(), [])
        asset = exact[0].asset if exact else _as_asset(position.name)
        coin = coin_of(asset)
        others = venues.get(coin, [])
        preferred = [quote_of(asset), position.currency, *usual]
        if position.quantity is not None and (priced := _price(asset, exact, others, preferred)):
            currency, close, by_proxy = priced
            parts[coin].append((currency, position.quantity * close))
            proxies[coin].update([_form(asset)] * by_proxy)
        elif position.value is not None:
            parts[coin].append((position.currency or quote_of(asset), position.value))
        else:
            parts.setdefault(coin, [])
            priced_form = any(_close(entry) for entry in others)
            why: Unvalued = "other-form" if priced_form else "no-close" if others else "unwatched"
            unvalued[coin][_form(asset) if priced_form else coin] = why
    currencies = {currency for own in parts.values() for currency, _ in own}
    assumed = max(currencies) if "" in currencies and len(currencies) == 2 else ""
    holdings = tuple(
        Holding(
            coin,
            _standing(coin, venues.get(coin, [])),
            _netted((currency or assumed, value) for currency, value in own),
            unvalued[coin],
            tuple(sorted(proxies[coin])),
        )
        for coin, own in parts.items()
    )
    return Exposure(_ranked(Exposure(holdings, assumed)), assumed)


def _as_asset(name: str) -> str:
    has_source = ":" in name.partition("/")[0]
    return name if has_source else f":{name.upper()}"


def _form(asset: str) -> str:
    """What a quantity counts: the coin, or else the token that wraps it."""
    if not is_wrapped(asset):
        return coin_of(asset)
    return base_of(asset) if re.search("[/-]", asset) else base_of(asset).removesuffix(quote_of(asset))


def _close(entry: AssetDay) -> float | None:
    """Tonight's close. A flagged asset that has none keeps its last, so that it stays among the exposed."""
    if entry.result.close is None and entry.detail and len(entry.detail.prices.closes):
        return float(entry.detail.prices.closes[-1])
    return entry.result.close


def _price(
    asset: str, exact: list[AssetDay], others: list[AssetDay], preferred: list[str]
) -> tuple[str, float, bool] | None:
    """The currency and price of one unit, and whether that is the price of the coin that it wraps."""
    unit, size = _form(asset), units_of(asset)
    order = [currency for currency in preferred if currency]
    if is_currency(unit) and unit in order:
        return unit, 1.0, False
    offers = []
    for entry in others:
        own, own_size = _form(entry.asset), units_of(entry.asset)
        quote, close = quote_of(entry.asset), _close(entry)
        if close and _ONE_FOR_ONE.get(own, own) == _ONE_FOR_ONE.get(unit, unit):
            named = any(entry is one for one in exact)
            place = order.index(quote) if quote in order else len(order)
            rank = (entry.result.close is None, not named, own != unit, place)
            offers.append((rank, quote, close * size / own_size, own != unit))
    if offers:
        return min(offers)[1:]
    return (unit, 1.0, False) if is_currency(unit) else None


def _standing(coin: str, venues: list[AssetDay]) -> Standing:
    """The strongest on any venue."""
    if any(entry.result.status is Status.ALERT for entry in venues):
        return "alert"
    if any(entry.surge for entry in venues):
        return "surge"
    if any(entry.result.status is Status.WATCH for entry in venues):
        return "watch"
    if any(entry.result.cause is None for entry in venues):
        return "unflagged"
    if any(is_named_peg(entry.asset) or entry.result.cause is Cause.PEGGED for entry in venues):
        return "pegged"
    return "untested" if venues else "pegged" if is_currency(coin) else "unwatched"


def _netted(parts: Iterable[tuple[str, float]]) -> dict[str, float]:
    grouped = defaultdict(list)
    for currency, value in parts:
        grouped[currency].append(value)
    # Rounding must not leave a speck of a position that is fully hedged.
    return {
        currency: net if abs(net := math.fsum(values)) > 1e-12 * max(map(abs, values)) else 0.0
        for currency, values in grouped.items()
    }


def _by_use(currencies: Iterable[str]) -> list[str]:
    uses = Counter(currencies)
    return sorted(uses, key=lambda currency: (-uses[currency], currency))


def _ranked(book: Exposure) -> tuple[Holding, ...]:
    """By size within the main currency, then within the next, since no rate between them is known."""
    currencies = book.currencies
    return tuple(
        sorted(book.holdings, key=lambda one: ([-abs(one.values.get(c, 0)) for c in currencies], one.coin))
    )
