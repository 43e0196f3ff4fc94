"""What reading a file of holdings gives."""

from dataclasses import dataclass, field

from stadf.errors import InputError


class HoldingsError(InputError):
    """A file of holdings cannot be read, or can be read in more than one way."""


@dataclass(frozen=True)
class Position:
    """One row, with a quantity, a value or both. A short is negative.

    `currency` is the value's, and is empty if the file does not say.
    """

    name: str
    quantity: float | None = field(default=None, repr=False)
    value: float | None = field(default=None, repr=False)
    currency: str = ""


@dataclass(frozen=True)
class Book:
    """The holdings as one night read them, or the `problem` that kept it from reading them."""

    positions: tuple[Position, ...] = ()
    problem: str = ""
