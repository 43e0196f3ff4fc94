"""A book by coin, and how much of it is flagged. Currencies are never added up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import get_args

from stadf.books.price_board import by_use
from stadf.model.books import STANDINGS, BookDay, BookPosition, Standing, Unvalued

_UNVALUED: dict[str, Unvalued] = {why: why for why in get_args(Unvalued)}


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

    @property
    def is_open(self) -> bool:
        """Whether anything is left of it, net of shorts."""
        return bool(self.unvalued) or any(self.values.values())


@dataclass(frozen=True)
class Exposure:
    """`holdings` has the largest first. `assumed` is the currency taken for values that name none."""

    holdings: tuple[Holding, ...]
    assumed: str

    @property
    def currencies(self) -> list[str]:
        """Those with most holdings first."""
        return by_use(currency for one in self.holdings for currency, value in one.values.items() if value)

    def gross(self, currency: str, standings: Sequence[Standing] = STANDINGS) -> float:
        """Longs plus shorts: a short in one coin does not cancel a long in another."""
        return sum(abs(one.values.get(currency, 0)) for one in self.holdings if one.standing in standings)


def exposure_of(book: BookDay | None) -> Exposure:
    """It is empty if there is no book."""
    if book is None:
        return Exposure((), "")
    notes = {code: facts or {} for code, facts in book.notes}
    proxies, by_coin = notes.get("proxies", {}).get("forms", {}), defaultdict(list)
    for position in book.positions:
        by_coin[position.coin].append(position)
    holdings = (_holding(positions, proxies) for positions in by_coin.values())
    return Exposure(tuple(holdings), notes.get("assumed", {}).get("currency", ""))


def _holding(positions: Sequence[BookPosition], proxies: Mapping[str, str]) -> Holding:
    coin, values, unvalued = positions[0].coin, defaultdict[str, float](float), {}
    for position in positions:
        if position.value is not None:
            values[position.currency] += position.value
        elif position.side:
            unvalued[position.form if position.basis == "other-form" else coin] = _UNVALUED[position.basis]
    forms = tuple(form for form, wrapped in proxies.items() if wrapped == coin)
    return Holding(coin, positions[0].flag, dict(values), unvalued, forms)
