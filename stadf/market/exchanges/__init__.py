"""Closed daily candles from exchanges, through ccxt."""

from stadf.market.exchanges.bans import BANS_FILE
from stadf.market.exchanges.checks import check_exchanges, probe
from stadf.market.exchanges.events import (
    AssetFailed,
    ClockWrong,
    Event,
    Fetched,
    Listing,
    Notice,
    Outage,
    SourceFailed,
    Wanted,
    Watchlist,
)
from stadf.market.exchanges.fetch_symbol import shifted_days
from stadf.market.exchanges.pull import pull, pull_with_notices

__all__ = [
    "BANS_FILE",
    "AssetFailed",
    "ClockWrong",
    "Event",
    "Fetched",
    "Listing",
    "Notice",
    "Outage",
    "SourceFailed",
    "Wanted",
    "Watchlist",
    "check_exchanges",
    "probe",
    "pull",
    "pull_with_notices",
    "shifted_days",
]
