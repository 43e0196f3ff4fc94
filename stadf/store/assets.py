"""The assets, and the sets of settings that results were computed under."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select, update

from stadf.settings import Method
from stadf.store.tables import assets, configs, prices

FILE_SOURCE = "file"


class Asset(NamedTuple):
    id: int
    name: str
    source: str
    symbol: str
    market_id: str | None = None
    watched: bool = False
    fetched_from: date | None = None
    last_price: date | None = None


def list_assets(connection: Connection) -> dict[str, Asset]:
    last_price = select(func.max(prices.c.day)).where(prices.c.asset_id == assets.c.id).scalar_subquery()
    query = select(*(assets.c[name] for name in Asset._fields[:-1]), last_price)
    return {asset.name: asset for asset in sorted(map(Asset._make, connection.execute(query)), key=_name)}


def _name(asset: Asset) -> str:
    return asset.name


def add_assets(connection: Connection, source: str, symbols: Iterable[str]) -> dict[str, int]:
    """The id of each of the source's symbols, the new ones included."""
    query = select(assets.c.symbol, assets.c.id).where(assets.c.source == source)
    if new := sorted(set(symbols) - set(connection.scalars(query))):
        rows = [{"name": f"{source}:{symbol}", "source": source, "symbol": symbol} for symbol in new]
        connection.execute(insert(assets).values(watched=source == FILE_SOURCE), rows)
    return {row.symbol: row.id for row in connection.execute(query)}


def set_watchlist(connection: Connection, names: Collection[str]) -> None:
    """Kept so that a night on which an exchange is down still knows what it is missing."""
    for asset_id, name, watched in connection.execute(
        select(assets.c.id, assets.c.name, assets.c.watched)
    ).all():
        if watched != (name in names):
            connection.execute(update(assets).where(assets.c.id == asset_id).values(watched=not watched))


def note_fetch(
    connection: Connection, asset_id: int, market_id: str, active: bool | None, first: date
) -> None:
    values = {"market_id": market_id, "active": active, "fetched_from": first}
    connection.execute(update(assets).where(assets.c.id == asset_id), values)


def find_config(connection: Connection, method: Method) -> int | None:
    found: int | None = connection.scalar(select(configs.c.id).where(configs.c.digest == method.digest))
    return found


def add_config(connection: Connection, method: Method) -> int:
    statement = (
        insert(configs).values(digest=method.digest, settings=method.model_dump()).returning(configs.c.id)
    )
    return find_config(connection, method) or int(connection.execute(statement).scalar_one())


def load_method(connection: Connection, config: int) -> Method:
    return Method.model_validate(connection.scalar(select(configs.c.settings).where(configs.c.id == config)))
