"""All that stadf changes in a ccxt instance, and the reason for the upper bound on ccxt's version."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from stadf.market.exchanges.venues import Venue

_NO_TICKER = dict.fromkeys(("last", "baseVolume", "quoteVolume")) | {"symbol": ""}


def adapt(exchange: Any, venue: Venue, request: Callable[..., Any]) -> None:
    """Make the instance ask for spot markets only, and survive one odd entry in a reply.

    Each HTTP request goes through `request`, which gets ccxt's own sender as its first argument.
    """
    exchange.options = exchange.deep_extend(exchange.options, dict(venue.options))
    listing = exchange.options.get("fetchMarkets")
    if isinstance(listing, dict) and isinstance(listing.get("types"), list) and exchange.has["spot"]:
        listing["types"] = ["spot"]
    if not venue.currencies:
        exchange.has["fetchCurrencies"] = False
    exchange.fetch_currencies = partial(_or_else, {}, exchange.fetch_currencies)
    # ccxt's arithmetic raises on a volume of NaN, which would lose every ticker.
    exchange.parse_ticker = partial(_or_else, _NO_TICKER, exchange.parse_ticker)
    # ccxt prefers orjson if that is installed, which refuses a whole page for one NaN.
    exchange.on_json_response = json.loads
    # ccxt cuts a page to the number of rows asked for, which hides repeated rows and history limits.
    exchange.filter_by_since_limit = lambda rows, *args, **options: rows
    # One call can make several requests, so each is retried on its own.
    exchange.fetch2 = partial(request, exchange.fetch2)


def _or_else(fallback: Any, parse: Callable[..., Any], *args: Any, **options: Any) -> Any:
    try:
        return parse(*args, **options)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return fallback
