"""Which symbols of an exchange to fetch."""

import difflib
import logging
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from stadf.market.exchanges.client import Client
from stadf.market.exchanges.failures import Failure
from stadf.market.exchanges.ranking import Ranking, Unranked, in_maintenance
from stadf.market.names import base_of
from stadf.settings import Source

log = logging.getLogger(__name__)


class Choice(NamedTuple):
    """The symbols to fetch. If a top N could not be ranked, `failure` says why."""

    symbols: tuple[str, ...]
    failure: Failure | None = None


def choose(
    client: Client, sources: Sequence[Source], keep: Collection[str], previous: Collection[str] = ()
) -> Choice:
    """Named symbols, then each top N from the largest down, then those that must stay."""
    symbols = [symbol for source in sources for symbol in source.symbols]
    tops: dict[str, int] = {}
    for source in sources:
        if source.top and source.quote:
            tops[source.quote] = max(source.top, tops.get(source.quote, 0))
    ranking, failure = Ranking(client), None
    for quote, count in tops.items():
        before = [symbol for symbol in previous if re.split("[/:]", symbol)[1:2] == [quote]]
        if before and in_maintenance(client):
            log.warning(
                "%s is in maintenance, so its last top %d in %s is fetched.", client.name, count, quote
            )
            symbols += sorted(before)
            continue
        try:
            symbols += ranking.top(count, quote)
        except Unranked as error:
            failure = error
            symbols += sorted(before)
    return Choice(tuple(dict.fromkeys([*symbols, *sorted(keep)])), failure)


def unlisted(client: Client, symbol: str) -> str:
    """Why a symbol cannot be fetched, with the listed one that was most likely meant."""
    listed = sorted(client.markets)
    letters, base = _letters(symbol), base_of(symbol)
    likely = (
        [name for name in listed if letters in (_letters(name), _letters(client.markets[name].id))]
        or [name for name in listed if client.markets[name].base == base]
        or listed
    )
    nearest = difflib.get_close_matches(symbol.upper(), likely, n=1, cutoff=0)[0]
    return (
        f"{client.name} does not list {symbol}; the nearest symbol is {nearest}. "
        "Correct it in the settings, or remove it if it was delisted."
    )


def _letters(symbol: str) -> str:
    return re.sub(r"[\W_]", "", symbol.upper())
