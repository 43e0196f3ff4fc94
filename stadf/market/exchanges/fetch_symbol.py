"""Fetch one symbol."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from stadf.market.candles import Flaw
from stadf.market.exchanges.clean_candles import clean, day_number, day_of
from stadf.market.exchanges.client import Client
from stadf.market.exchanges.events import AssetFailed, Fetched
from stadf.market.exchanges.failures import Failure, Kind
from stadf.market.exchanges.paging import Pager, merged
from stadf.market.exchanges.watchlist import unlisted

# 2009-01-03, Bitcoin's first block. No exchange has older candles, and some refuse to be asked.
_FIRST_DAY = 14247


def fetch_asset(client: Client, symbol: str, wanted: Sequence[tuple[date, date]]) -> Fetched | AssetFailed:
    """Fetch the `wanted` spans of days. Raises `Failure` only if the whole exchange must be given up."""
    market = client.markets.get(symbol.upper())
    if market is None:
        return AssetFailed(client.name, symbol, unlisted(client, symbol), unknown=True)
    # Read before asking: a day that closes while its reply is under way was still open in that reply.
    closed = client.clock.last_closed_day
    spans = merged(
        (max(day_number(first), _FIRST_DAY), min(day_number(last), closed)) for first, last in wanted
    )
    pager = Pager(client.venue, partial(client.page, market))
    try:
        for first, last in spans:
            pager.read(first, last)
    except Failure as failure:
        if failure.kind is Kind.FATAL:
            raise
        # Some exchanges keep a halted market in their list but refuse its candles.
        if market.active or failure.kind is Kind.TRANSIENT:
            return AssetFailed(client.name, symbol, failure.about(symbol), unknown=False)
    candles, flaws = clean(pager.rows)
    if pager.beyond_history is not None:
        detail = (
            f"{client.name} keeps only its last {client.venue.history} daily candles, so this day and "
            "earlier ones must come from another exchange or a file."
        )
        flaws = sorted([Flaw(day_of(pager.beyond_history), "history-limit", detail), *flaws])
    return Fetched(client.name, symbol, market.id, market.active, candles, flaws)


def shifted_days(fetched: Fetched) -> str | None:
    """The problem, in the same words for every symbol, if its days do not start at midnight."""
    shifted = [flaw for flaw in fetched.flaws if flaw.kind == "off-midnight"]
    if fetched.candles or len(shifted) < 2:
        return None
    return (
        f"The days of {fetched.exchange} do not start at 00:00 UTC, so their closes cannot be compared with "
        "others and none is stored. Choose another exchange, or upgrade ccxt."
    )
