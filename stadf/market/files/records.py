"""What reading a price file gives."""

from dataclasses import dataclass
from typing import Literal

from stadf.errors import InputError
from stadf.market.candles import Candle, Flaw

Frequency = Literal["daily", "business", "weekly", "monthly", "quarterly", "yearly", "irregular"]


class FileError(InputError):
    """A price file cannot be read, or can be read in more than one way."""


@dataclass(frozen=True)
class PriceSeries:
    """One asset: at least one candle, oldest first and one per day, and the rows that were set aside."""

    symbol: str
    candles: list[Candle]
    flaws: list[Flaw]
    frequency: Frequency


@dataclass(frozen=True)
class PriceFile:
    """The assets of a file. `reading` says in plain words how it was read."""

    series: tuple[PriceSeries, ...]
    reading: str


def quoted(text: str) -> str:
    """A cell as a message shows it: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def listed(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
