"""Sort a book's positions into those whose risk can be measured and those that must be left out."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from functools import cached_property

import numpy as np

from stadf.books.rates import Leg, Rates
from stadf.books.risk.history import PriceHistory
from stadf.market.names import is_currency, is_fiat, is_named_peg, quote_of
from stadf.model.books import BookDay, BookPosition
from stadf.model.episodes import FLAGS
from stadf.model.risk import LEVELS, LeftOut, LeftOutFor, Withheld
from stadf.stats.array_types import Floats
from stadf.stats.risk.filtering import FilteredCoin
from stadf.stats.risk.simulation import Simulation
from stadf.stats.risk.tail import fewest_outcomes, too_much_left_out

FEWEST_DAYS = fewest_outcomes(max(LEVELS))


def route_of(position: BookPosition, currency: str, rates: Rates) -> tuple[Leg, ...] | None:
    """The closes that a position's value moves with. There are none for money at par, and None if unknown."""
    if position.value is None or position.currency != currency:
        return None
    if not position.asset and position.basis != "cash" and not is_currency(position.coin):
        return None
    rate = rates.between(quote_of(position.asset) if position.asset else position.coin, currency)
    conversion = rate.legs if rate else ()
    if position.asset:
        return () if position.coin == currency else (Leg(position.asset, 1), *conversion)
    return conversion if rate else None


class Exposures:
    """One book, set against the stored past. Every amount is by coin, and in the book's currency.

    `coins` are all that can move against that currency, and `values` is what is known of them.
    `measured` have returns. `unmeasured` has the rest, each with whether its value is among the `values`.
    """

    def __init__(self, book: BookDay, rates: Rates, history: PriceHistory) -> None:
        self.name, self.history, self._book, self._rates = book.name, history, book, rates
        self.values: dict[str, float] = defaultdict(float)
        self.measured: dict[str, float] = {}
        self.unmeasured: list[tuple[LeftOut, bool]] = []
        held = [position for position in book.positions if position.side]
        self._whole = sum(self._size(position) or 0 for position in held)
        self.pegs = {p.coin for p in held if is_currency(p.coin) and is_currency(book.currency)}
        self.coins = {position.coin for position in held} - {book.currency}
        self.flagged = {position.coin for position in held if position.flag in FLAGS} & self.coins
        self._series: dict[str, FilteredCoin] = {}
        for position in sorted(held, key=lambda position: position.coin):
            self._place(position)
        self.pegs |= {coin for coin, series in self._series.items() if series.peg}

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        return largest_first([one for one, _ in self.unmeasured])

    @property
    def fallible_pegs(self) -> tuple[str, ...]:
        return tuple(sorted(coin for coin in self.pegs if not is_fiat(coin)))

    @property
    def withheld(self) -> Withheld | None:
        """Why the book gets no headline figure, if it gets none."""
        if not any(position.side for position in self._book.positions):
            return "empty"
        if self.misses_too_much(self.left_out):
            return "left-out"
        return None if self.has_enough_days or not self.measured else "short-past"

    @property
    def days(self) -> int:
        return len(self.simulation.window(self.history.today)) if self.measured else 0

    @property
    def has_enough_days(self) -> bool:
        return self.days >= FEWEST_DAYS

    @property
    def past_from(self) -> date | None:
        """The first close of any coin that the book holds or may borrow from."""
        if not self.measured:
            return None
        priced = ~np.isnan(np.vstack([self.closes, self.lent_closes])).all(axis=0)
        return self.history.date_of(int(priced.argmax()))

    @cached_property
    def simulation(self) -> Simulation:
        """Only the book's own coins and watched ones lend, so no other book can change its figures."""
        lenders = {
            coin: self.history.filtered([Leg(asset, 1)]) for coin, asset in self.history.lenders.items()
        }
        return Simulation(lenders | self._series)

    @cached_property
    def amounts(self) -> Floats:
        return np.array(list(self.measured.values()))

    @cached_property
    def outcomes(self) -> Floats:
        """The measured coins' returns in each simulated day."""
        return self.simulation.outcomes(list(self.measured), self.history.today)

    @cached_property
    def closes(self) -> Floats:
        rows = [self._series[coin].closes for coin in self.measured]
        return np.array(rows).reshape(len(rows), self.history.today + 1)

    @cached_property
    def lent_closes(self) -> Floats:
        return np.array([coin.closes for coin in self.simulation.lenders])

    def lacking(self, coin: str, why: LeftOutFor) -> LeftOut:
        """A measured coin that some figure cannot cover all the same."""
        return LeftOut(coin, why, abs(self.measured[coin]) / self._whole)

    def misses_too_much(self, left_out: Collection[LeftOut]) -> bool:
        """Over a fifth of the value, or most of the coins if their sizes are unknown."""
        share = sum(one.share or 0 for one in left_out)
        unsized = {one.coin for one in left_out if one.share is None}
        return too_much_left_out(share) or 2 * len(unsized) > len(self.coins - self.pegs | unsized)

    def _place(self, position: BookPosition) -> None:
        coin, value, currency = position.coin, position.value, self._book.currency
        valued = value is not None and position.currency == currency
        if value is not None and valued:
            self.values[coin] += value
        route = route_of(position, currency, self._rates)
        why: LeftOutFor | None = "no-price" if valued or value is None else "other-currency"
        if route == () or (route is None and coin == currency):
            return
        if route and value is not None:
            series = self.history.filtered(route, peg=coin in self.pegs and is_named_peg(route[0].asset))
            if not (why := series.shortcoming(self.history.today)):
                self.measured[coin], self._series[coin] = self.measured.get(coin, 0) + value, series
        if why:
            size = self._size(position)
            self.unmeasured.append((LeftOut(coin, why, size and size / self._whole), valued))

    def _size(self, position: BookPosition) -> float | None:
        """A value in another currency is converted only to judge how much is left out."""
        if not position.value:
            return None
        rate = self._rates.between(position.currency, self._book.currency)
        return abs(position.value) * rate.factor if rate else None


def largest_first(left_out: Collection[LeftOut]) -> tuple[LeftOut, ...]:
    return tuple(sorted(left_out, key=lambda one: (-(one.share or 0), one.coin)))
