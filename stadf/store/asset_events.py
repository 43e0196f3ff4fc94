"""Store each asset's listing events, such as a halt or a delisting."""

from collections import defaultdict

from sqlalchemy import Connection, delete, insert, select

from stadf.model.records import ListingEvent
from stadf.store.tables import asset_events


def load_listing_events(
    connection: Connection, only: int | None = None
) -> dict[int, tuple[ListingEvent, ...]]:
    """By asset id, oldest first."""
    query = select(*asset_events.c["asset_id", "day", "kind"]).order_by(asset_events.c.day, asset_events.c.id)
    found = defaultdict(list)
    for asset_id, day, kind in connection.execute(query if only is None else query.filter_by(asset_id=only)):
        found[asset_id].append(ListingEvent(day, kind))
    return {asset_id: tuple(listing_events) for asset_id, listing_events in found.items()}


def add_listing_event(connection: Connection, asset_id: int, event: ListingEvent) -> None:
    """A day that is run again keeps one copy of its event."""
    drop_listing_event(connection, asset_id, event)
    connection.execute(insert(asset_events).values(asset_id=asset_id, day=event.day, kind=event.kind))


def drop_listing_event(connection: Connection, asset_id: int, event: ListingEvent) -> None:
    connection.execute(delete(asset_events).filter_by(asset_id=asset_id, day=event.day, kind=event.kind))
