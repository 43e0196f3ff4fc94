"""How exchanges differ, as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple


class Quota(NamedTuple):
    """The requests for candles in any so many `seconds` may weigh at most `weight` together."""

    weight: int
    seconds: float
    per_request: int = 1
    # A reply weighs one more for each so many rows.
    rows_per_weight: int | None = None
    # The requests for its markets count too.
    counts_listing: bool = False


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
    # Whether ccxt may need its list of currencies to name its markets.
    currencies: bool = False
    # Words in those requests for its markets that spot prices do not need.
    unneeded: tuple[str, ...] = ()
    # A limit that ccxt's own pacing would break.
    quota: Quota | None = None
    # Seconds for which it refuses everything after a rate-limit error that names no wait.
    block: float = 0
    # Seconds that a ban lasts if the reply does not say.
    ban: float = 600
    # Words in a reply that mean a ban, whatever its status.
    ban_words: tuple[str, ...] = ()
    # It answers 403 to a ban as well as to a blocked region.
    bans_with_403: bool = False
    # What a user in a blocked region can choose.
    elsewhere: str = "another exchange, such as coinbaseexchange or bitstamp"
    options: Mapping[str, Any] = field(default_factory=dict)


VENUES = {
    "binance": Venue(
        1000,
        skips_ahead=True,
        ban_words=("IP banned until",),
        bans_with_403=True,
        elsewhere="another exchange, such as binanceus or coinbaseexchange in the US",
    ),
    # Its minute is padded, since requests do not arrive as evenly as they leave.
    "bitfinex": Venue(10000, skips_ahead=True, quota=Quota(30, 63), block=61),
    "bitstamp": Venue(1000, elsewhere="another exchange, such as coinbaseexchange or kraken"),
    "bybit": Venue(1000, bans_with_403=True, options={"defaultType": "spot"}),
    "coinbase": Venue(300, unneeded=("FUTURE",), elsewhere="another exchange, such as bitstamp or kraken"),
    "coinbaseexchange": Venue(
        300,
        ticker_volume=False,
        elsewhere="another exchange, such as bitstamp or kraken",
    ),
    "gate": Venue(1000, unneeded=("margin",)),
    # It allows 1,200. The rest is room for the weight of a reply, which is known only afterwards.
    "hyperliquid": Venue(
        5000,
        skips_ahead=True,
        currencies=True,
        quota=Quota(1100, 63, per_request=20, rows_per_weight=60, counts_listing=True),
        block=61,
    ),
    "kraken": Venue(
        720,
        skips_ahead=True,
        history=720,
        currencies=True,
        ban=900,
        ban_words=("EGeneral:Temporary lockout",),
    ),
    "kucoin": Venue(1500, unneeded=("allTickers",), block=30),
    "okx": Venue(300, elsewhere="okxus in the US, myokx in the EEA, or another exchange"),
}


def venue_of(exchange: Any) -> Venue:
    """The quirks of a ccxt exchange; cautious ones for an exchange that is not in the table."""
    if exchange.id in VENUES:
        return VENUES[exchange.id]
    candles = ((exchange.features or {}).get("spot") or {}).get("fetchOHLCV") or {}
    # ccxt's own figure is often a default that nobody checked, and some servers refuse a larger page.
    page = min(candles.get("limit") or 100, 200)
    # Its pacing may be wrong too, and most limits are counted by the minute.
    cautious = Venue(page, currencies=True, block=61)
    # A regional branch, such as bybiteu, has its parent's routes and rules.
    if parent := VENUES.get(type(exchange).__mro__[1].__name__):
        return replace(parent, page=cautious.page, skips_ahead=False, elsewhere=cautious.elsewhere)
    return cautious
