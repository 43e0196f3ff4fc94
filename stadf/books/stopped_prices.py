"""Warn of held coins whose prices have stopped coming."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from stadf.books.valuation import ValuedRow
from stadf.model.books import BookDay
from stadf.model.records import Reason

# After this long, a coin that nothing watches any more is only listed among those that have no value.
_REMEMBERED = timedelta(30)


def stopped_prices(valued: Sequence[ValuedRow], previous: BookDay | None, day: date) -> list[Reason]:
    """One warning for each day on which some coins had their last close on any venue."""
    unwatched = {one.coin for one in valued if one.basis in ("unwatched", "stated") and not one.broken}
    remembered = [(on, coin) for on, coin in _last_priced(previous) if day - on <= _REMEMBERED]
    priced = [(on, coin) for on, coin in remembered if coin in unwatched]
    priced += [(one.quote.priced_on, one.coin) for one in valued if one.quote]
    coins = defaultdict(list)
    for coin, last in {coin: on for on, coin in sorted(priced)}.items():
        coins[last].append(coin)
    return [
        Reason("prices-stopped", {"coins": sorted(coins[last]), "day": str(last)})
        for last in sorted(coins)
        if last < day
    ]


def _last_priced(book: BookDay | None) -> list[tuple[date, str]]:
    if book is None:
        return []
    warned = [facts for code, facts in book.warnings if code == "prices-stopped" and facts]
    stopped = [(date.fromisoformat(facts["day"]), coin) for facts in warned for coin in facts["coins"]]
    return stopped + [(one.priced_on, one.coin) for one in book.positions if one.priced_on]
