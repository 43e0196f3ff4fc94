"""The assets, and which of them are watched."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Literal, NamedTuple

from sqlalchemy import Connection, delete, func, insert, select, update

from stadf.market.names import FILE_SOURCE as FILE_SOURCE
from stadf.model.records import ListingEvent
from stadf.model.spans import Span
from stadf.rules.prices.listing_events import Life, life_on
from stadf.store.asset_events import load_listing_events
from stadf.store.db.day_ranges import cut_out
from stadf.store.db.snapshot_cache import once_per_snapshot
from stadf.store.tables import MARKET_ID, assets, coverage, latest_verdicts, prices, verdicts


class Asset(NamedTuple):
    id: int
    name: str
    source: str
    symbol: str
    market_id: str | None = None
    watched: bool = False
    fetched_from: date | None = None
    choice: str | None = None
    ranked: bool | None = None
    last_price: date | None = None
    listing_events: tuple[ListingEvent, ...] = ()

    @property
    def life(self) -> Life:
        return life_on(self.listing_events, date.max)[0]


MARKET = Asset(MARKET_ID, "market", "", "")


@once_per_snapshot
def list_assets(connection: Connection, only: tuple[int, ...] | None = None) -> dict[str, Asset]:
    """By name: every asset, or those whose ids are in `only`."""
    last_price = select(func.max(prices.c.day)).where(prices.c.asset_id == assets.c.id).scalar_subquery()
    query = select(*(assets.c[name] for name in Asset._fields[:-2]), last_price)
    query = query if only is None else query.where(assets.c.id.in_(only))
    listing_events = load_listing_events(connection)
    found = (Asset._make((*row, listing_events.get(row.id, ()))) for row in connection.execute(query))
    return {asset.name: asset for asset in sorted(found, key=lambda asset: asset.name)}


@once_per_snapshot
def names_by_id(connection: Connection) -> dict[int, str]:
    """Much quicker than `list_assets`, which looks up each one's last price."""
    return dict(connection.execute(select(assets.c.id, assets.c.name)).all())


def add_assets(connection: Connection, source: str, symbols: Iterable[str]) -> dict[str, int]:
    """The id of each of the source's symbols, the new ones included."""
    query = select(assets.c.symbol, assets.c.id).where(assets.c.source == source)
    if new := sorted(set(symbols) - set(connection.scalars(query))):
        rows = [{"name": f"{source}:{symbol}", "source": source, "symbol": symbol} for symbol in new]
        connection.execute(insert(assets).values(watched=source == FILE_SOURCE), rows)
    return {row.symbol: row.id for row in connection.execute(query)}


def set_watchlist(connection: Connection, names: Collection[str], named: Collection[str]) -> None:
    """Kept so that a night on which an exchange is down still knows what it is missing."""
    for row in connection.execute(select(*assets.c["id", "name", "source", "watched", "ranked"])).all():
        watched = row.name in names
        ranked = watched and row.source != FILE_SOURCE and row.name not in named
        if (row.watched, bool(row.ranked)) != (watched, ranked):
            connection.execute(update(assets).filter_by(id=row.id).values(watched=watched, ranked=ranked))


def set_choice(connection: Connection, asset_id: int, choice: Literal["watch", "unwatch"] | None) -> None:
    connection.execute(update(assets).filter_by(id=asset_id).values(choice=choice))


def record_fetch(
    connection: Connection, asset_id: int, market_id: str, active: bool | None, first: date
) -> None:
    values = {"market_id": market_id, "active": active, "fetched_from": first}
    connection.execute(update(assets).where(assets.c.id == asset_id), values)


def forget_days(connection: Connection, asset_ids: Collection[int], span: Span) -> None:
    """Drop the untested days of assets that never had a price, such as a symbol that was misspelt."""
    same = [verdicts.c[column.name] == column for column in latest_verdicts.primary_key]
    newest = select(func.max(verdicts.c.last_day)).where(*same).scalar_subquery()
    for asset_id in asset_ids:
        for table in (coverage, verdicts):
            cut_out(connection, table, asset_id, span)
        connection.execute(delete(latest_verdicts).filter_by(asset_id=asset_id).where(newest.is_(None)))
        connection.execute(update(latest_verdicts).filter_by(asset_id=asset_id).values(day=newest))
