"""Find a coin by its name, or by a part of it."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.market.names import coin_of
from stadf.model.audience import Audience
from stadf.queries.coin import coin_named
from stadf.queries.errors import NotStoredError
from stadf.queries.private_assets import hidden_assets
from stadf.store.assets import list_assets
from stadf.store.books.nights import coins_in_books


class CoinSearch(NamedTuple):
    """`exact` is the coin that has the name. `similar` are those that contain it, or else the nearest."""

    exact: str | None
    similar: list[str]


def search_coins(connection: Connection, audience: Audience, typed: str, day: date) -> CoinSearch:
    """Among the coins that `read_coin` shows this audience. With nothing typed, all of them are similar."""
    hidden = hidden_assets(connection, audience, day)
    coins = {coin_of(asset.name) for asset in list_assets(connection).values() if asset.id not in hidden}
    coins |= coins_in_books(connection, audience, day)
    part = typed.strip().casefold()
    similar = sorted(coin for coin in coins if part in coin.casefold())
    try:
        return CoinSearch(coin_named(typed, coins) if part else None, similar)
    except NotStoredError as error:
        return CoinSearch(None, similar or error.facts["nearest"])
