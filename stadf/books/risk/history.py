"""The stored closes of one day's assets, on one calendar and in any book's currency."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from stadf.books.rates import Leg
from stadf.model.records import Prices
from stadf.rules.forward_returns import CleanPrices
from stadf.stats.array_types import Floats
from stadf.stats.price_shapes import looks_pegged
from stadf.stats.risk.filtering import FilteredCoin, filter_closes

# An imported file may reach back for a century, and no coin does.
LONGEST_PAST = timedelta(7000)


class PriceHistory:
    """`prices` are by asset and end on `day`. `lenders` are, by coin, the assets that lend to any book.

    A series is cleaned and filtered once, however many books hold it.
    """

    def __init__(
        self, day: date, prices: Mapping[str, Prices], lenders: Mapping[str, str], max_gap: int
    ) -> None:
        self.first = min((own.days[0].item() for own in prices.values() if len(own.days)), default=day)
        self.today, self.lenders = self.position_of(day), lenders
        self._prices, self._max_gap = prices, max_gap
        self._filtered: dict[tuple[tuple[Leg, ...], bool], FilteredCoin] = {}

    def position_of(self, day: date) -> int:
        return int((day - self.first).days)

    def date_of(self, position: int) -> date:
        return date.fromordinal(self.first.toordinal() + position)

    def filtered(self, route: Sequence[Leg], *, peg: bool = False) -> FilteredCoin:
        """The price that the first leg gives, converted on each day by the others."""
        key = tuple(route), peg
        if key not in self._filtered:
            closes = self._closes(route[0].asset) ** route[0].power
            for asset, power in route[1:]:
                closes *= _as_rate(self._closes(asset)) ** power
            self._filtered[key] = filter_closes(closes, peg=peg)
        return self._filtered[key]

    def _closes(self, asset: str) -> Floats:
        """Without bad prints, and without the closes before a change of unit, which may be another coin's."""
        closes = np.full(self.today + 1, np.nan)
        for part in CleanPrices(self._prices[asset], self._max_gap).in_one_unit()[-1:]:
            closes[(part.days - np.datetime64(self.first)).astype(np.int64)] = part.closes
        return closes


def _as_rate(closes: Floats) -> Floats:
    """A rate between two pegs hardly moves, so the days that it lacks need not cost a coin those days."""
    known = closes[~np.isnan(closes)]
    return (
        np.nan_to_num(closes, nan=float(np.median(known))) if len(known) and looks_pegged(known) else closes
    )
