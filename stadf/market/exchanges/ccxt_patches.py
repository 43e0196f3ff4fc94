"""Changes to a ccxt instance: it asks for less, and one odd entry in a reply costs only that entry."""

from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

from stadf.market.exchanges.venues import Columns, Venue

_NO_TICKER = dict.fromkeys(("last", "baseVolume", "quoteVolume")) | {"symbol": ""}


def adapt(exchange: Any, venue: Venue) -> None:
    exchange.options = exchange.deep_extend(exchange.options, dict(venue.options))
    listing = exchange.options.get("fetchMarkets")
    if isinstance(listing, dict) and isinstance(listing.get("types"), list) and exchange.has["spot"]:
        listing["types"] = ["spot"]
    if not venue.currencies:
        exchange.has["fetchCurrencies"] = False
    exchange.fetch_currencies = partial(_or_else, {}, exchange.fetch_currencies)
    # ccxt's arithmetic raises on a volume of NaN, which would lose every ticker.
    exchange.parse_ticker = partial(_or_else, _NO_TICKER, exchange.parse_ticker)
    # ccxt cuts a page to the number of rows asked for, which hides repeated rows and history limits.
    exchange.filter_by_since_limit = lambda rows, *args, **options: rows
    if venue.columns:
        exchange.parse_ohlcvs = partial(_parse_page, venue.columns, exchange.parse_ohlcvs)


def _or_else(fallback: Any, parse: Callable[..., Any], *args: Any, **options: Any) -> Any:
    try:
        return parse(*args, **options)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return fallback


def _parse_page(columns: Columns, parse: Callable[..., Any], rows: Any, *args: Any, **options: Any) -> Any:
    """Read a page of plain numbers at a fifth of ccxt's cost. ccxt checks one row, and reads any odd page."""
    scale = columns.milliseconds
    try:
        page = [
            [int(time) * scale, float(first), float(high), float(low), float(close), float(volume)]
            for time, first, high, low, close, volume in map(itemgetter(*columns.order), rows)
        ]
        if set(map(type, rows)) == {list} and page[:1] == parse(rows[:1], *args, **options):
            return sorted(page, key=itemgetter(0))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        pass
    return parse(rows, *args, **options)
