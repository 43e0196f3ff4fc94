"""How exchanges differ, as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Venue:
    # The most days one request may ask for.
    page: int
    # Asked for a day it lacks, it answers from the next day it has. The others answer a fixed window.
    skips_ahead: bool = False
    # It keeps only this many of the newest candles.
    history: int | None = None
    # Without a volume in its tickers, markets are ranked by their candles.
    ticker_volume: bool = True
    # Words in a reply that mean a ban, whatever its status.
    ban_words: tuple[str, ...] = ()
    # What a user in a blocked region can choose.
    elsewhere: str = "another exchange, such as coinbaseexchange or bitstamp"
    options: Mapping[str, Any] = field(default_factory=dict)


VENUES = {
    "binance": Venue(
        1000, skips_ahead=True, elsewhere="another exchange, such as binanceus or coinbaseexchange in the US"
    ),
    "bitfinex": Venue(10000, skips_ahead=True),
    "bitstamp": Venue(1000, elsewhere="another exchange, such as coinbaseexchange or kraken"),
    "bybit": Venue(1000, options={"defaultType": "spot"}),
    "coinbase": Venue(300, elsewhere="another exchange, such as bitstamp or kraken"),
    "coinbaseexchange": Venue(
        300, ticker_volume=False, elsewhere="another exchange, such as bitstamp or kraken"
    ),
    "gate": Venue(1000),
    "kraken": Venue(720, skips_ahead=True, history=720, ban_words=("EGeneral:Temporary lockout",)),
    "kucoin": Venue(1500),
    "okx": Venue(300, elsewhere="okxus in the US, myokx in the EEA, or another exchange"),
}


def venue_of(exchange: Any) -> Venue:
    """The quirks of a ccxt exchange; cautious ones for an exchange that is not in the table."""
    if exchange.id in VENUES:
        return VENUES[exchange.id]
    candles = ((exchange.features or {}).get("spot") or {}).get("fetchOHLCV") or {}
    # ccxt's own figure is often a default that nobody checked, and some servers refuse a larger page.
    return Venue(min(candles.get("limit") or 100, 200))
