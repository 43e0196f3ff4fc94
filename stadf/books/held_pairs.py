"""Which of an exchange's pairs to fetch, so that every held coin has a price and a verdict."""

from collections.abc import Collection, Iterable, Sequence

from stadf.books.price_board import by_use, form_of, priced_form
from stadf.books.rates import is_dollar
from stadf.books.valuation import is_held
from stadf.market.holdings import Position
from stadf.market.names import coin_of, is_currency, quote_of
from stadf.market.other_names import CoinMatcher
from stadf.settings import BookSettings

_DOLLARS = ("USDT", "USD", "USDC")
_OTHER_QUOTES = ("EUR", "BTC", "ETH")

Held = Sequence[tuple[BookSettings, Sequence[Position]]]


def unwatched_forms(held: Held, watched: Collection[str], listed: Iterable[str] = ()) -> set[str]:
    """The coins, wrapped forms and currencies that the books need, and that no `watched` asset prices.

    The pairs that are `listed` settle names that could mean either of two coins.
    """
    known, needed = {coin_of(asset) for asset in watched}, set()
    coins = known.union(map(coin_of, listed))
    for book, rows in held:
        near, far = CoinMatcher(known, book.aliases), CoinMatcher(coins, book.aliases)
        for name, written in {(row.name, row.written) for row in rows if is_held(row)}:
            match = near.match(name, written)
            match = match if match.coin in known else far.match(name, written)
            needed |= {match.coin, priced_form(form_of(match.symbol.upper()))}
        if book.currency:
            currencies = {book.currency, *(row.currency for row in rows if row.currency)}
            needed.update(currency for currency in currencies if not is_dollar(currency))
    priced = {priced_form(form_of(asset)) for asset in watched}
    return needed - priced - {form.upper() for form in priced} - {"USD"}


def pairs_for(forms: Collection[str], listed: Iterable[str], watched: Iterable[str]) -> list[str]:
    """One pair for each form that has any, in the quote currency that the watchlist uses most."""
    usual = [quote for quote in by_use(map(quote_of, watched)) if quote]
    best: dict[str, tuple[int, bool, str]] = {}
    for pair in listed:
        form, quote = form_of(pair), quote_of(pair)
        if form not in forms:
            continue
        # A peg shows only against a dollar, and not against whatever else the exchange quotes it in.
        order = [*_DOLLARS, *usual] if is_currency(form) else [*usual, *_DOLLARS, *_OTHER_QUOTES, quote]
        if quote in order:
            rank = order.index(quote), ":" in pair, pair
            best[form] = min(rank, best.get(form, rank))
    return sorted(pair for *_, pair in best.values())
