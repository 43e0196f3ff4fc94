"""One day's closes and flags, looked up by coin."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

from stadf.books.rates import Rates
from stadf.market.names import base_of, coin_of, is_currency, is_named_peg, is_wrapped, quote_of, units_of
from stadf.model.books import Standing
from stadf.model.records import Cause, Result, Status

# Each is redeemed for exactly one coin. A staked form is not, or not at once.
_ONE_FOR_ONE = {"WBTC": "BTC", "CBBTC": "BTC", "BTCB": "BTC", "WETH": "ETH", "WBNB": "BNB", "WSOL": "SOL"}
# A verdict on any venue speaks for the coin before the lack of one on another.
_PRECEDENCE: tuple[Standing, ...] = ("alert", "surge", "watch", "unflagged", "pegged", "untested")

# The lowest and the highest close of an asset from a day on.
PriceRange = Callable[[str, date], tuple[float, float] | None]


@dataclass(frozen=True, kw_only=True)
class Quote:
    """One asset's standing and latest close. `break_day` is the first day after its last break."""

    asset: str
    standing: Standing
    close: float | None
    priced_on: date
    break_day: date | None = None

    @classmethod
    def of(cls, asset: str, result: Result, *, surge: bool) -> Self:
        standing = _standing(asset, result, surge)
        return cls(
            asset=asset,
            standing=standing,
            close=result.close,
            priced_on=result.day,
            break_day=result.break_day,
        )


class Offer(NamedTuple):
    """The price of one unit of a held name. `by_proxy`: it is that of another form of the coin."""

    quote: Quote
    price: float
    by_proxy: bool


class PriceBoard:
    """All that valuing a book needs to know of a day's market. It is built once for all books."""

    def __init__(self, day: date, quotes: Iterable[Quote], price_range: PriceRange = lambda *_: None) -> None:
        self.day, self.price_range = day, price_range
        self.quotes = {quote.asset: quote for quote in quotes}
        self._venues: dict[str, list[Quote]] = defaultdict(list)
        self._named: dict[str, list[str]] = defaultdict(list)
        for asset, quote in self.quotes.items():
            self._venues[coin_of(asset)].append(quote)
            symbol = asset.partition(":")[2]
            for spelling in {asset, symbol, symbol.replace("/", ""), symbol.replace("/", "-")}:
                self._named[spelling.casefold()].append(asset)
        self.currencies = [currency for currency in by_use(map(quote_of, self.quotes)) if currency]
        freshest = sorted(self.quotes.values(), key=lambda quote: quote.priced_on, reverse=True)
        self.rates = Rates({quote.asset: quote.close for quote in freshest if quote.close})

    @property
    def coins(self) -> list[str]:
        return list(self._venues)

    def standing(self, coin: str) -> Standing:
        """The strongest on any venue."""
        if coin not in self._venues:
            return "pegged" if is_currency(coin) else "unwatched"
        return min((quote.standing for quote in self._venues[coin]), key=_PRECEDENCE.index)

    def as_asset(self, name: str) -> str:
        """The watched asset that a name spells, or else the name in the shape of one."""
        if assets := self._named.get(name.casefold()):
            return assets[0]
        return name if ":" in name.partition("/")[0] else f":{name.upper()}"

    def offer(self, name: str, currencies: Sequence[str]) -> Offer | None:
        """The best price for a name: the freshest, of the asset that it spells, in the first currency."""
        asset = self.as_asset(name)
        form, named = form_of(asset), self._named.get(name.casefold(), ())
        offers = [
            Offer(quote, quote.close * units_of(asset) / units_of(quote.asset), own != form)
            for quote in self._priced(coin_of(asset), currencies)
            if quote.close and priced_form(own := form_of(quote.asset)) == priced_form(form)
        ]
        return min(
            offers,
            key=lambda one: (self.day - one.quote.priced_on, one.quote.asset not in named, one.by_proxy),
            default=None,
        )

    def leading(self, coin: str, currencies: Sequence[str]) -> Quote | None:
        """The quote that a sum of money in any form of the coin moves with."""
        quotes = self._priced(coin, currencies)
        return min(quotes, key=lambda one: (self.day - one.priced_on, is_wrapped(one.asset)), default=None)

    def _priced(self, coin: str, currencies: Sequence[str]) -> list[Quote]:
        order = [*filter(None, currencies), *self.currencies, ""]
        quotes = [quote for quote in self._venues.get(coin, ()) if quote.close]
        return sorted(quotes, key=lambda quote: (order.index(quote_of(quote.asset)), quote.asset))


def form_of(asset: str) -> str:
    """What a quantity counts: the coin, or else the token that wraps it."""
    if not is_wrapped(asset):
        return coin_of(asset)
    return base_of(asset) if re.search("[/-]", asset) else base_of(asset).removesuffix(quote_of(asset))


def priced_form(form: str) -> str:
    """The form whose price this one shares."""
    return _ONE_FOR_ONE.get(form, form)


def by_use(currencies: Iterable[str]) -> list[str]:
    """Each once, the most frequent first."""
    uses = Counter(currencies)
    return sorted(uses, key=lambda currency: (-uses[currency], currency))


def _standing(asset: str, result: Result, surge: bool) -> Standing:
    if result.status is Status.ALERT:
        return "alert"
    if surge:
        return "surge"
    if result.status is Status.WATCH:
        return "watch"
    if result.cause is None:
        return "unflagged"
    return "pegged" if is_named_peg(asset) or result.cause is Cause.PEGGED else "untested"
