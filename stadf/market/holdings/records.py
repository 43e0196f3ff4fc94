"""What reading a file of holdings gives."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date
from typing import Literal

from stadf.errors import InputError
from stadf.market.contracts import ContractKind

SnapshotRule = Literal["refuse", "latest"]
SkipReason = Literal["remark", "headings", "total", "lot", "other-table", "earlier-snapshot"]
DoubtReason = Literal[
    "amount-or-money", "contract-size", "dated-rows", "free-only", "inverse-size", "left-behind",
    "locked-apart", "maybe-debt", "maybe-total", "repeated-row", "repeated-table",
    "total-differs", "two-amounts", "two-lunas",
]  # fmt: skip


class HoldingsError(InputError):
    """A file of holdings cannot be read, or can be read in more than one way."""


@dataclass(frozen=True)
class Position:
    """One row, with a quantity, a value or both. A short or a debt is negative.

    `currency` is that of the value and of the row's own `price`, and is empty if the file does not say.
    A future's quantity is in coins. An inverse contract has only a value, since its size is money.
    `written` is the name as the file has it, and `book` the cell of a book, fund or portfolio column.
    """

    name: str
    quantity: float | None = field(default=None, repr=False)
    value: float | None = field(default=None, repr=False)
    currency: str = ""
    _: KW_ONLY
    price: float | None = field(default=None, repr=False, compare=False)
    contract: ContractKind = field(default="coin", compare=False)
    book: str = field(default="", compare=False)
    line: int = field(default=0, compare=False)
    written: str = field(default="", compare=False)


@dataclass(frozen=True)
class Skipped:
    """A row that is no position."""

    line: int
    reason: SkipReason
    book: str = ""


@dataclass(frozen=True)
class Doubt:
    """A row that was read in the likeliest way, which a person should confirm."""

    line: int
    reason: DoubtReason
    book: str = ""


@dataclass(frozen=True, kw_only=True)
class HoldingsFile:
    """A file as it was read.

    `columns` gives the heading that was taken for each role. `days` has the day that each book's rows are
    dated, if they are. `problems` has the cause for each book whose rows could not be read.
    """

    positions: tuple[Position, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    days: Mapping[str, date] = field(default_factory=dict)
    problems: Mapping[str, str] = field(default_factory=dict)

    @property
    def books(self) -> list[str]:
        """The cells of the book column, in the file's order. A row without one gives the empty name."""
        return list(dict.fromkeys([*(position.book for position in self.positions), *self.problems]))

    @property
    def as_of(self) -> date | None:
        """The day that the file says its balances are of. If its books differ, the earliest."""
        return min(self.days.values(), default=None)

    def of_book(self, name: str) -> "HoldingsFile":
        """The rows of one book, in any letter case. Raises HoldingsError if they could not be read."""
        wanted = name.casefold()
        for book, problem in self.problems.items():
            if book.casefold() == wanted:
                raise HoldingsError(problem)
        return replace(
            self,
            positions=tuple(one for one in self.positions if one.book.casefold() == wanted),
            skipped=tuple(one for one in self.skipped if one.book.casefold() == wanted),
            doubts=tuple(one for one in self.doubts if one.book.casefold() in (wanted, "")),
            days={book: day for book, day in self.days.items() if book.casefold() == wanted},
            problems={},
        )


@dataclass(frozen=True)
class Book:
    """The holdings as one night read them, or the `problem` that kept it from reading them."""

    positions: tuple[Position, ...] = ()
    problem: str = ""
