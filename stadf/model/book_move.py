"""What a book has gained or lost since an earlier night."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

# Why a position is in no figure of a move: it has no price on one of the two days, its prices broke
# between them, or it is counted in another currency than the book.
Unmoved = Literal["no-price", "break", "currency"]


@dataclass(frozen=True, kw_only=True)
class PositionMove:
    """`amount` is the position's gain in money, and `change` is that of its price, as a share."""

    coin: str
    amount: float = field(repr=False)
    change: float


@dataclass(frozen=True, kw_only=True)
class BookMove:
    """The positions of the day `since` at tonight's closes, less their value then. A loss is negative.

    `gross` and `net` are their values then. `parts` are the positions that moved most, largest first.
    `assumed`: there was no earlier night, so these are tonight's positions at yesterday's closes.
    `large_loss`: the loss reached the share that the night's settings call news.
    """

    since: date
    currency: str
    amount: float = field(repr=False)
    gross: float = field(repr=False)
    net: float = field(repr=False)
    parts: tuple[PositionMove, ...] = ()
    left_out: Mapping[str, Unmoved] = field(default_factory=dict)
    assumed: bool = False
    large_loss: bool = False

    @property
    def share(self) -> float:
        return self.amount / self.gross if self.gross else 0.0

    @property
    def has_shorts(self) -> bool:
        """Then `share` is not the share by which the net value moved."""
        return not math.isclose(self.net, self.gross)

    @property
    def causes(self) -> tuple[PositionMove, ...]:
        """The parts that went the way of the whole."""
        return tuple(part for part in self.parts if part.amount * self.amount > 0)
