"""One coin on one day, on every source that lists it, whether or not it is flagged."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from difflib import get_close_matches
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.market.names import coin_of
from stadf.market.other_names import CoinMatcher
from stadf.model.audience import FIRM, Audience
from stadf.model.books import BookPosition
from stadf.model.episodes import EpisodeState
from stadf.model.night import AssetDay
from stadf.model.spans import holds
from stadf.model.stakes import Stakes
from stadf.queries.asset_day import AssetReader
from stadf.queries.errors import NotStoredError
from stadf.queries.night import choose_day
from stadf.queries.private_assets import hidden_assets
from stadf.rules.episodes.depegs import depeg_lookback
from stadf.rules.episodes.triggers import Trigger, triggers
from stadf.rules.fall_odds import ranks_by_odds
from stadf.settings import Method, Settings
from stadf.store.assets import Asset, list_assets, names_by_id
from stadf.store.books.nights import coins_in_books, positions_in
from stadf.store.episodes import episodes_up_to
from stadf.store.judged_days import Standing, judged_on, standings_on, stored_windows
from stadf.store.prices import load_prices
from stadf.store.settings_sets import load_config
from stadf.store.universe import load_held, load_universe

# Longer names are nobody's, and would only make the search for the nearest slow.
_LONGEST_NAME = 100


class OddsRank(NamedTuple):
    """A coin's `place` by the odds of a fall, from 1 for the highest, `among` those that have odds."""

    place: int
    among: int


@dataclass(frozen=True, kw_only=True)
class CoinDay:
    """`assets` are those with a verdict that day, each with its `detail`.

    `episodes` has, by asset, every episode up to that day as it was then known, oldest first.
    `triggers` has, by asset, the closes that would open, worsen or burst one the next day.
    `positions` has each book that was read that day, with none if it does not hold the coin.
    """

    coin: str
    day: date
    method: Method
    assets: tuple[AssetDay, ...]
    episodes: Mapping[str, Sequence[EpisodeState]]
    triggers: Mapping[str, Sequence[Trigger]]
    odds_rank: OddsRank | None
    positions: Mapping[str, Sequence[BookPosition]]
    unread_books: tuple[str, ...]


def read_coin(
    connection: Connection, settings: Settings, name: str, day: date | None = None, audience: Audience = FIRM
) -> CoinDay:
    """`name` is any name of the coin or of its assets, in any case. The day is by default the latest.

    A coin that is fetched only for another audience's book is refused as one that never was.
    """
    config_id, day = choose_day(connection, settings, day)
    hidden = hidden_assets(connection, audience, day)
    coins = {id_: coin_of(asset) for id_, asset in names_by_id(connection).items() if id_ not in hidden}
    coin = coin_named(name, {*coins.values(), *coins_in_books(connection, audience, day)})
    books = positions_in(connection, audience, day, coin)
    ids = tuple(id_ for id_, its_coin in coins.items() if its_coin.casefold() == coin.casefold())
    assets = list_assets(connection, ids)
    config, method = load_config(connection, config_id)
    standings = standings_on(connection, config, settings.analysis.windows, day)
    standings = standings or standings_on(connection, config, stored_windows(connection, config), day)
    windows = {row.window for row in standings}
    rows = judged_on(connection, config, windows, day, only=ids)
    # As its holder's report would, the charts reach back to the start of any crash or rally.
    stakes = Stakes(frozenset([coin]), frozenset([coin]))
    reader = AssetReader(connection, config, method, day, None, stakes, only=ids)
    entries = tuple(
        reader.of(asset, own, charted=True).entry
        for asset in assets.values()
        if (own := [row for row in rows if row.asset_id == asset.id])
    )
    episodes = episodes_up_to(connection, config_id, day, ids, windows)
    return CoinDay(
        coin=coin,
        day=day,
        method=method,
        assets=entries,
        episodes={asset.name: episodes[asset.id] for asset in assets.values() if asset.id in episodes},
        triggers={e.asset: _triggers(connection, assets[e.asset], e, method) for e in entries},
        odds_rank=_odds_rank(connection, coin, day, standings, coins),
        positions={book: held for book, held in books.items() if held is not None},
        unread_books=tuple(book for book, held in books.items() if held is None),
    )


def coin_named(name: str, coins: Collection[str]) -> str:
    """The one of `coins` that a user means."""
    typed, spellings = name.strip()[:_LONGEST_NAME], {coin.upper(): coin for coin in sorted(coins)}
    for reading in (typed, coin_of(typed), CoinMatcher(coins).match(typed).coin):
        if found := reading if reading in coins else spellings.get(reading.upper()):
            return found
    nearest = get_close_matches(typed.upper(), spellings, 1, 0)
    raise NotStoredError("coin", name=typed, nearest=[spellings[near] for near in nearest])


def _triggers(connection: Connection, asset: Asset, entry: AssetDay, method: Method) -> tuple[Trigger, ...]:
    day = entry.result.day
    first = min([day - timedelta(depeg_lookback(method)), *(e.opened for e in entry.episodes.values())])
    prices = load_prices(connection, asset.id, first, day, asset.listing_events)
    return triggers(asset.name, prices, day, entry.episodes, method)


def _odds_rank(
    connection: Connection, coin: str, day: date, rows: Iterable[Standing], coins: Mapping[int, str]
) -> OddsRank | None:
    """Among the coins of that day's report."""
    universe = load_universe(connection)
    members = universe.on(day) | load_held(connection).on(day) if holds(universe.recorded, day) else coins
    shown = (row for row in rows if row.asset_id in members and row.asset_id in coins)
    ranks = ranks_by_odds((coins[row.asset_id], row.fall_odds) for row in shown)
    return OddsRank(ranks[coin], len(ranks)) if coin in ranks else None
