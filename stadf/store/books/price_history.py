"""Read the stored past that the books' risk is measured on."""

from collections.abc import Iterable, Mapping
from datetime import date

from sqlalchemy import Connection

from stadf.books.price_board import PriceBoard
from stadf.books.risk.exposures import route_of
from stadf.books.risk.history import LONGEST_PAST, PriceHistory
from stadf.market.names import coin_of, is_currency, is_leveraged, quote_of
from stadf.model.books import BookDay
from stadf.store.assets import Asset, list_assets
from stadf.store.prices import first_price, load_prices
from stadf.store.universe import load_universe

# More would cost time and add nothing: each borrowed day takes only one.
MOST_LENDERS = 50


def load_price_history(
    connection: Connection, board: PriceBoard, books: Iterable[BookDay], max_gap: int
) -> PriceHistory:
    """All that is stored up to the board's day, of what the books move with and of the lenders."""
    assets, day = list_assets(connection), board.day
    lenders = _lenders(connection, assets, day)
    held = {
        leg.asset
        for book in books
        for position in book.positions
        for leg in route_of(position, book.currency, board.rates) or ()
    }
    prices = {
        name: load_prices(connection, assets[name].id, day - LONGEST_PAST, day, assets[name].listing_events)
        for name in held.union(lenders.values())
    }
    return PriceHistory(day, prices, lenders, max_gap)


def _lenders(connection: Connection, assets: Mapping[str, Asset], day: date) -> dict[str, str]:
    """By coin, the day's watched assets with the longest past. What only a book holds is never among them."""
    watched = load_universe(connection).on(day)
    able = [asset for asset in assets.values() if asset.id in watched and _can_lend(asset.name)]
    found: dict[str, str] = {}
    for asset in sorted(able, key=lambda asset: first_price(connection, asset.id) or date.max):
        if len(found) < MOST_LENDERS:
            found.setdefault(coin_of(asset.name), asset.name)
    return found


def _can_lend(asset: str) -> bool:
    """A price in Bitcoin, or a leveraged token's, does not move with the market."""
    return not (is_currency(asset) or is_leveraged(asset)) and is_currency(quote_of(asset) or "USD")
