"""The events that `pull` yields."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from stadf.market.candles import Candle, Flaw

# The inclusive spans of days to fetch for an exchange and a symbol. Called from several threads.
Wanted = Callable[[str, str], Sequence[tuple[date, date]]]


class Watchlist(NamedTuple):
    """The symbols of one exchange, each of which gets one `Fetched` or `AssetFailed`."""

    exchange: str
    symbols: tuple[str, ...]


class Fetched(NamedTuple):
    """One symbol's closed days, oldest first. `active` is False once the exchange has halted it."""

    exchange: str
    symbol: str
    market_id: str
    active: bool
    candles: list[Candle]
    flaws: list[Flaw]


class AssetFailed(NamedTuple):
    """One symbol could not be fetched. `unknown` means that the exchange does not list it."""

    exchange: str
    symbol: str
    reason: str
    unknown: bool


class SourceFailed(NamedTuple):
    """The last event of an exchange that had to be given up. It stands for every symbol still due."""

    exchange: str
    reason: str


class ClockWrong(NamedTuple):
    """This machine is wrong about which day closed last. By the exchange's clock that is `last_closed`."""

    exchange: str
    last_closed: date
    reason: str


class Listing(NamedTuple):
    """Every symbol that an exchange lists. `sound` is False if the list may be incomplete or stale."""

    exchange: str
    symbols: frozenset[str]
    sound: bool
    halted: frozenset[str] = frozenset()


class Outage(NamedTuple):
    """The `SourceFailed` that follows may pass by itself, unlike a ban or a blocked region."""

    exchange: str


Notice = ClockWrong | Listing | Outage
Event = Watchlist | Fetched | AssetFailed | SourceFailed
