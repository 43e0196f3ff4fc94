"""A book on a day: its positions, what they are worth, and what is doubtful about them."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from stadf.market.holdings import Position
from stadf.model.book_move import BookMove
from stadf.model.records import Reason
from stadf.model.risk import RiskDay

# A coin's strongest flag on any venue, or why it has none. The strongest comes first.
Standing = Literal["alert", "surge", "watch", "untested", "unwatched", "pegged", "unflagged"]
STANDINGS: tuple[Standing, ...] = ("alert", "surge", "watch", "untested", "unwatched", "pegged", "unflagged")
FLAGGED = STANDINGS[:3]

# Where a value comes from: our close, the money itself, or the file, which may dispute our close.
Valued = Literal["close", "cash", "stated", "disputed"]
# Why a quantity has none: nothing watches the coin, it has no close, only another form of it has one,
# or it has not changed since before a break in the prices.
Unvalued = Literal["unwatched", "no-close", "other-form", "break"]

# The warnings that come from reading a file, and not from valuing its rows.
FILE_WARNINGS = ("stale-file", "no-rows", "funds-netted", "doubts", "stray-rows")
# Warnings that name rows of no book, and so are for the firm alone.
FIRM_WARNINGS = ("stray-rows",)


@dataclass(frozen=True, kw_only=True)
class BookPosition:
    """A book's net amount of one coin. A short is negative.

    A coin has a second position only for a part that cannot be added to the first: one in another currency,
    or one whose `value` is disputed or None. `form` is then the token that has no price, such as WSTETH.
    `quantity` is in coins, and None if the file gives only money. The currency "" is one that nothing names.

    The value moves with `asset`, whose `close` is of the day `priced_on`. `rate` turned that close into
    `currency`. Cash has no asset, and nor has a value that none of our prices can be trusted to follow.
    `held_since` is the earliest day from which the quantity is known to be unchanged.
    """

    coin: str
    quantity: float | None = field(default=None, repr=False)
    value: float | None = field(default=None, repr=False)
    currency: str = ""
    flag: Standing = "unwatched"
    basis: Valued | Unvalued = "close"
    form: str = ""
    asset: str | None = None
    close: float | None = None
    priced_on: date | None = None
    rate: float = 1.0
    held_since: date | None = None

    @property
    def side(self) -> Literal["long", "short"] | None:
        """None if it is fully hedged."""
        size = self.quantity if self.value is None else self.value
        return None if not size else "long" if size > 0 else "short"


@dataclass(frozen=True, kw_only=True)
class BookDay:
    """One book as one night read and valued it, or the `problem` that kept it from being read.

    `positions` has the largest first. `gross` and `net` add up those in `currency`, which is the book's
    setting, or else the currency of most positions. `warnings` belong at the top of a report, and `notes`
    say how the figures were reached. `revision` counts up when the night is run again and the figures change.
    `rows` are those of the file. A query leaves them out unless they are asked for.
    `move` starts at the audience's last mail, and `nightly_move` at the previous night, mailed or not.
    """

    name: str
    day: date
    revision: int = 0
    currency: str = ""
    gross: float = field(default=0.0, repr=False)
    net: float = field(default=0.0, repr=False)
    positions: tuple[BookPosition, ...] = ()
    warnings: tuple[Reason, ...] = ()
    notes: tuple[Reason, ...] = ()
    problem: str = ""
    rows: tuple[Position, ...] = ()
    move: BookMove | None = None
    nightly_move: BookMove | None = None
    risk: RiskDay | None = None

    @property
    def large_loss(self) -> BookMove | None:
        """The move that is a large loss, if either is."""
        return next((move for move in (self.move, self.nightly_move) if move and move.large_loss), None)

    @property
    def stopped_coins(self) -> list[str]:
        """The held coins whose prices have stopped coming, which is how a collapse often looks."""
        warnings = (facts for code, facts in self.warnings if code == "prices-stopped" and facts)
        return [coin for facts in warnings for coin in facts["coins"]]

    @property
    def broken_coins(self) -> list[str]:
        """The coins whose prices have broken since the previous night, so that their move is unknown."""
        left_out = self.nightly_move.left_out if self.nightly_move else {}
        return [coin for coin, why in left_out.items() if why == "break"]

    @property
    def coins(self) -> frozenset[str]:
        return frozenset(position.coin for position in self.positions)

    @property
    def forms(self) -> frozenset[str]:
        """Its coins, the tokens that it holds in their place, and its currency."""
        wrapped = (
            form for code, facts in self.notes if code == "own-price" and facts for form in facts["forms"]
        )
        return self.coins.union(wrapped, (position.form for position in self.positions), [self.currency]) - {
            ""
        }

    def coins_held(self, side: Literal["long", "short"]) -> frozenset[str]:
        return frozenset(position.coin for position in self.positions if position.side == side)
