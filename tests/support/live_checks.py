"""What `make test-live` demands of a source. test_proofs.py shows on loopback that each demand can fail."""

from datetime import timedelta

from stadf.market.exchanges import Fetched, Listing, Watchlist, pull_with_notices
from stadf.market.names import coin_of
from stadf.settings import Settings
from tests.support.exchange_markets import today

[DEFAULT] = Settings.model_fields["sources"].default


def _fetched(source, days):
    """The symbols, each with the days that it lacks. A block or a wrong clock is a failure, not a skip."""
    wanted = [today() - timedelta(ago) for ago in range(days, 0, -1)]
    events = list(pull_with_notices([source], wanted=lambda *_: [(wanted[0], wanted[-1])]))
    problems = [event.reason for event in events if not isinstance(event, Watchlist | Listing | Fetched)]
    assert not problems, "\n".join(problems)
    return {
        event.symbol: sorted(map(str, set(wanted) - {candle.day for candle in event.candles}))
        for event in events
        if isinstance(event, Fetched)
    }


def prove_named(source):
    lacking = _fetched(source, 30)
    assert lacking == {symbol: [] for symbol in source.symbols}, f"Days without a price: {lacking}"


def prove_top(source):
    lacking = _fetched(source, 1)
    assert len(lacking) == source.top and "BTC" in map(coin_of, lacking), f"The top is {list(lacking)}"
    assert not any(lacking.values()), f"Days without a price: {lacking}"
