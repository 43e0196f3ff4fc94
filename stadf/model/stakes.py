"""Which coins a report's readers hold, and so which episodes concern them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from stadf.market.names import coin_of
from stadf.model.books import BookDay
from stadf.model.episodes import CRASH, MARKET_NAME, RALLY


@dataclass(frozen=True)
class Stakes:
    """The coins that some book of the readers is long, and short. A coin is in both if two books differ."""

    longs: frozenset[str] = frozenset()
    shorts: frozenset[str] = frozenset()

    @classmethod
    def of(cls, books: Sequence[BookDay]) -> Self:
        return cls(
            longs=frozenset(coin for book in books for coin in book.coins_held("long")),
            shorts=frozenset(coin for book in books for coin in book.coins_held("short")),
        )

    def holds(self, asset: str) -> bool:
        return coin_of(asset) in self.longs or coin_of(asset) in self.shorts

    def concerns(self, asset: str, kind: str) -> bool:
        """A coin's crash concerns its longs, and its rally its shorts. All else concerns every reader."""
        if asset == MARKET_NAME or kind not in (CRASH, RALLY):
            return True
        return coin_of(asset) in (self.longs if kind == CRASH else self.shorts)
