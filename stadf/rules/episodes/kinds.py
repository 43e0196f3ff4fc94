"""The list of the kinds of episode."""

from collections.abc import Callable, Collection
from datetime import date
from typing import NamedTuple, Protocol

from stadf.model.episodes import ALERT, CRASH, DEPEG, RALLY, SURGE
from stadf.model.records import Prices
from stadf.model.spans import Span
from stadf.rules.episodes.crashes import CRASHES, RALLIES, crash_lookback
from stadf.rules.episodes.depegs import depeg_lookback, follow_depegs
from stadf.rules.episodes.replay import EpisodeLog
from stadf.rules.episodes.surges import follow_surges, surge_lookback
from stadf.settings import Method


class FollowPrices(Protocol):
    """`asset` is the name, which may tell of a peg, and `stops` are the days of its delistings."""

    def __call__(
        self, prices: Prices, method: Method, span: Span, *, asset: str, stops: Collection[date]
    ) -> EpisodeLog: ...


class PriceRule(NamedTuple):
    """A kind that needs only prices. `lookback` gives how many days before a span a price can matter."""

    follow: FollowPrices
    lookback: Callable[[Method], int]
    on_index: bool = False


PRICE_RULES = {
    SURGE: PriceRule(follow_surges, surge_lookback),
    CRASH: PriceRule(CRASHES.follow, crash_lookback, on_index=True),
    RALLY: PriceRule(RALLIES.follow, crash_lookback),
    DEPEG: PriceRule(follow_depegs, depeg_lookback),
}
KINDS = (ALERT, *PRICE_RULES)
