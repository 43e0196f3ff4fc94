"""Closed daily candles from exchanges, through ccxt."""

from stadf.market.exchanges.checks import check_exchanges, probe
from stadf.market.exchanges.events import AssetFailed, Event, Fetched, SourceFailed, Wanted, Watchlist
from stadf.market.exchanges.workers import pull

__all__ = [
    "AssetFailed",
    "Event",
    "Fetched",
    "SourceFailed",
    "Wanted",
    "Watchlist",
    "check_exchanges",
    "probe",
    "pull",
]
