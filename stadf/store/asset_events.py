"""The dated events in each asset's life."""

from collections import defaultdict

from sqlalchemy import Connection, delete, insert, select

from stadf.model.records import Turn
from stadf.store.tables import asset_events


def load_turns(connection: Connection, only: int | None = None) -> dict[int, tuple[Turn, ...]]:
    """By asset id, oldest first."""
    query = select(*asset_events.c["asset_id", "day", "kind"]).order_by(asset_events.c.day, asset_events.c.id)
    found = defaultdict(list)
    for asset_id, day, kind in connection.execute(query if only is None else query.filter_by(asset_id=only)):
        found[asset_id].append(Turn(day, kind))
    return {asset_id: tuple(turns) for asset_id, turns in found.items()}


def add_turn(connection: Connection, asset_id: int, turn: Turn) -> None:
    """A day that is run again keeps one copy of its turn."""
    drop_turn(connection, asset_id, turn)
    connection.execute(insert(asset_events).values(asset_id=asset_id, day=turn.day, kind=turn.kind))


def drop_turn(connection: Connection, asset_id: int, turn: Turn) -> None:
    connection.execute(delete(asset_events).filter_by(asset_id=asset_id, day=turn.day, kind=turn.kind))
