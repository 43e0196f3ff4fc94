"""One coin on one day, on every source that lists it, whether or not it is flagged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches

from sqlalchemy import Connection

from stadf.market.names import coin_of
from stadf.model.episodes import EpisodeState
from stadf.model.night import AssetDay
from stadf.model.spans import Span
from stadf.model.stakes import Stakes
from stadf.queries.asset_day import AssetReader
from stadf.queries.errors import NotStoredError
from stadf.queries.night import choose_day
from stadf.settings import Settings
from stadf.store.assets import list_assets
from stadf.store.episodes import episodes_up_to
from stadf.store.judged_days import judged_in, stored_windows
from stadf.store.settings_sets import load_config


@dataclass(frozen=True, kw_only=True)
class CoinDay:
    """`assets` are those with a verdict that day, each with its `detail`.

    `episodes` has, by asset, every episode up to that day as it was then known, oldest first.
    """

    coin: str
    day: date
    assets: tuple[AssetDay, ...]
    episodes: Mapping[str, Sequence[EpisodeState]]


def read_coin(connection: Connection, settings: Settings, name: str, day: date | None = None) -> CoinDay:
    """`name` is the coin or any of its assets, in any case. The day is by default the latest."""
    known = list_assets(connection).values()
    wanted = coin_of(name.strip().upper()).casefold()
    assets = [asset for asset in known if coin_of(asset.name).casefold() == wanted]
    if not assets:
        coins = {coin_of(asset.name) for asset in known}
        raise NotStoredError("coin", name=name, nearest=get_close_matches(name.upper(), coins, 1, 0))
    config_id, day = choose_day(connection, settings, day)
    config, method = load_config(connection, config_id)
    rows = judged_in(connection, config, settings.analysis.windows, Span(day, day))
    rows = rows or judged_in(connection, config, stored_windows(connection, config), Span(day, day))
    reader = AssetReader(connection, config, method, day, None, Stakes())
    windows = {row.window for row in rows}
    episodes = episodes_up_to(connection, config_id, day, [asset.id for asset in assets], windows)
    return CoinDay(
        coin=coin_of(assets[0].name),
        day=day,
        assets=tuple(
            reader.of(asset, own, charted=True).entry
            for asset in assets
            if (own := [row for row in rows if row.asset_id == asset.id])
        ),
        episodes={asset.name: episodes[asset.id] for asset in assets if asset.id in episodes},
    )
