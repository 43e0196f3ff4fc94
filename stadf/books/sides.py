"""Each coin's long and short across several books. One book's short never cancels another's long."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from stadf.books.price_board import by_use
from stadf.model.books import BookDay, Standing


@dataclass(frozen=True)
class Sides:
    """Both sides are positive sums by currency. The key None is there if some position has no value."""

    coin: str
    flag: Standing
    long: dict[str | None, float] = field(default_factory=dict, repr=False)
    short: dict[str | None, float] = field(default_factory=dict, repr=False)

    def gross(self, currency: str) -> float:
        return self.long.get(currency, 0) + self.short.get(currency, 0)


def sides_by_coin(books: Sequence[BookDay]) -> list[Sides]:
    """The largest first: in the currency of most positions, and then in the next."""
    positions = [position for book in books for position in book.positions if position.side]
    found: dict[str, Sides] = {}
    for one in positions:
        sides = found.setdefault(one.coin, Sides(one.coin, one.flag))
        side = sides.long if one.side == "long" else sides.short
        currency = None if one.value is None else one.currency
        side[currency] = side.get(currency, 0) + abs(one.value or 0)
    currencies = by_use(one.currency for one in positions if one.value)
    return sorted(found.values(), key=lambda sides: ([-sides.gross(c) for c in currencies], sides.coin))
