"""List the assets, and let the user overrule which of them are watched."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.errors import InputError
from stadf.queries.asset_names import fetchable_assets, stored_assets
from stadf.rules.prices.listing_events import life_on
from stadf.settings import Settings
from stadf.store.assets import FILE_SOURCE, Asset, add_assets, list_assets, set_choice
from stadf.store.db.connection import open_database
from stadf.store.prices import first_price
from stadf.store.universe import load_held, load_universe


class AssetLine(NamedTuple):
    """`watched` says whether the next night covers the asset, and why. A top N is as last ranked."""

    asset: str
    watched: str
    state: str
    first_price: date | None
    last_price: date | None


def asset_lines(settings: Settings) -> list[AssetLine]:
    named, exchanges = _named(settings), {source.exchange: False for source in settings.sources}
    exchanges |= {source.exchange: True for source in settings.sources if source.top}
    with open_database(settings, "create") as database, database.begin() as connection:
        stored, held = list_assets(connection), _held(connection, settings)
        lines = [
            AssetLine(
                name,
                "yes, held" if a.id in held and not a.choice else _why(a, named, exchanges.get(a.source)),
                _state(a),
                first_price(connection, a.id),
                a.last_price,
            )
            for name, a in stored.items()
        ]
    return sorted(
        [
            *lines,
            *(
                AssetLine(name, "yes, in the settings", "not fetched yet", None, None)
                for name in named - stored.keys()
            ),
        ]
    )


def _held(connection: Connection, settings: Settings) -> frozenset[int]:
    """The assets that the latest run fetched only because a book holds them."""
    recorded = load_universe(connection).recorded
    watching = recorded and any(book.watch for book in settings.all_books)
    return load_held(connection).on(recorded[-1].last) if watching else frozenset()


def _why(asset: Asset, named: Collection[str], ranks: bool | None) -> str:
    """`ranks` is whether its exchange has a top N, and None if the settings do not have that exchange."""
    if asset.choice == "unwatch":
        return "no, unwatched"
    if asset.source == FILE_SOURCE:
        return "yes, imported"
    if asset.name in named:
        return "yes, in the settings"
    if asset.choice == "watch" and ranks is not None:
        return "yes, by stadf watch"
    return "yes, ranked" if asset.watched and ranks else "no"


def _state(asset: Asset) -> str:
    life, since = life_on(asset.listing_events, date.max)
    if life != "listed":
        return f"{life} since {since}"
    return "listed" if asset.last_price else "no prices"


def choose(
    settings: Settings, wanted: Sequence[str], on_wait: Callable[[], object], *, watch: bool
) -> list[str]:
    """Start or stop watching all of the assets, or none if one is refused. Returns their full names."""
    named, sources = _named(settings), {FILE_SOURCE, *(source.exchange for source in settings.sources)}
    with open_database(settings, "write", on_wait) as database, database.begin() as connection:
        stored = list_assets(connection)
        names = (
            fetchable_assets(wanted, stored, settings) if watch else stored_assets(wanted, {*stored, *named})
        )
        for name in names:
            source, _, symbol = name.partition(":")
            if watch and source not in sources:
                raise InputError(
                    f"{name} cannot be watched: add {source} under [[sources]] in the settings first."
                )
            if name not in stored and name not in named and "/" not in symbol:
                raise InputError(
                    f"{name} is not a symbol. Write one as BASE/QUOTE, such as {source}:BTC/USD."
                )
            asset_id = add_assets(connection, source, [symbol])[symbol]
            # What is watched anyway is not pinned, so that taking it out of the settings still works.
            usual = source == FILE_SOURCE or name in named
            set_choice(connection, asset_id, "unwatch" if not watch else None if usual else "watch")
    return names


def _named(settings: Settings) -> set[str]:
    return {f"{source.exchange}:{symbol}" for source in settings.sources for symbol in source.symbols}
