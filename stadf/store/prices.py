"""Store candles with their flaws and revisions, and read them back as arrays."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Table, bindparam, delete, exists, func, insert, null, select

from stadf.market.candles import Candle, Flaw
from stadf.model.records import ListingEvent, Prices
from stadf.model.spans import Span
from stadf.rules.prices.listing_events import days_of
from stadf.store.asset_events import load_listing_events
from stadf.store.assets import Asset
from stadf.store.db.bulk_insert import insert_new, put
from stadf.store.pending_work import add_pending_prices
from stadf.store.tables import MARKET_ID, flaws, market_index, prices, revisions

_EPOCH = date(1970, 1, 1).toordinal()
_IN_SPAN = (prices.c.asset_id == bindparam("asset")) & prices.c.day.between(
    bindparam("first"), bindparam("last")
)
_CANDLES = select(*(prices.c[name] for name in Candle._fields)).where(_IN_SPAN)
_SERIES = select(*prices.c["day", "close", "open", "volume"]).where(_IN_SPAN).order_by(prices.c.day)
_INDEX = (
    select(market_index.c.day, market_index.c.level, null().label("open"), null().label("volume"))
    .where(market_index.c.day.between(bindparam("first"), bindparam("last")), market_index.c.level > 0)
    .order_by(market_index.c.day)
)


class Saved(NamedTuple):
    added: int
    revised: int


def save_prices(
    connection: Connection, asset_id: int, candles: Sequence[Candle], found: Sequence[Flaw], noted_for: date
) -> Saved:
    """Write what is new or different, and mark the days that it touches to be measured again."""
    _save_flaws(connection, asset_id, candles, found, noted_for)
    if not candles:
        return Saved(0, 0)
    days = [candle.day for candle in candles]
    span = {"asset": asset_id, "first": min(days), "last": max(days)}
    stored = {row.day: Candle._make(row) for row in connection.execute(_CANDLES, span)}
    changed = [candle for candle in candles if candle != stored.get(candle.day)]
    put(connection, prices, ("asset_id", *Candle._fields), [(asset_id, *candle) for candle in changed])
    revised = [
        {"day": candle.day, "old_close": old.close, "new_close": candle.close}
        for candle in changed
        if (old := stored.get(candle.day)) and old.close != candle.close
    ]
    if revised:
        statement = insert(revisions).values(
            asset_id=asset_id, noted_for=noted_for, noted_at=datetime.now(UTC)
        )
        connection.execute(statement, revised)
    if changed:
        add_pending_prices(connection, asset_id, min(candle.day for candle in changed))
    return Saved(sum(candle.day not in stored for candle in changed), len(revised))


def _save_flaws(
    connection: Connection, asset_id: int, candles: Sequence[Candle], found: Sequence[Flaw], noted_for: date
) -> None:
    mine = flaws.c.asset_id == asset_id
    flawless = {candle.day for candle in candles} - {flaw.day for flaw in found}
    for day in flawless.intersection(connection.scalars(select(flaws.c.day).where(mine))):
        connection.execute(delete(flaws).where(mine, flaws.c.day == day))
    insert_new(
        connection, flaws, [{"asset_id": asset_id, "noted_for": noted_for, **f._asdict()} for f in found]
    )


def load_prices(
    connection: Connection,
    asset_id: int,
    first: date = date.min,
    last: date = date.max,
    listing_events: Sequence[ListingEvent] | None = None,
) -> Prices:
    """The asset's `listing_events` are read too, unless they are given."""
    query = _INDEX if asset_id == MARKET_ID else _SERIES
    rows = connection.execute(query, {"asset": asset_id, "first": first, "last": last}).all()
    if listing_events is None:
        listing_events = load_listing_events(connection, asset_id).get(asset_id, ())
    return _to_prices(_to_arrays(list(zip(*rows, strict=True)) or [()] * 4), listing_events)


def load_prices_of(connection: Connection, wanted: Collection[Asset], span: Span) -> dict[int, Prices]:
    """By id, as `load_prices` gives them. It is quicker for a few days of many assets."""
    query = select(prices.c.asset_id, *_SERIES.selected_columns).order_by(prices.c.asset_id, prices.c.day)
    chosen = (
        prices.c.asset_id.in_([asset.id for asset in wanted]),
        prices.c.day.between(span.first, span.last),
    )
    rows = connection.execute(query.where(*chosen)).all()
    ids, *columns = zip(*rows, strict=True) if rows else [()] * 5
    arrays, found = _to_arrays(columns), {}
    for asset in wanted:
        own = slice(bisect_left(ids, asset.id), bisect_right(ids, asset.id))
        found[asset.id] = _to_prices([array[own] for array in arrays], asset.listing_events)
    return found


def _to_arrays(columns: Sequence[Sequence[Any]]) -> list[NDArray[Any]]:
    days, *figures = columns
    ordinals = np.fromiter(map(date.toordinal, days), np.int64, len(days))
    return [(ordinals - _EPOCH).astype("datetime64[D]"), *(np.array(one, np.float64) for one in figures)]


def _to_prices(arrays: Sequence[NDArray[Any]], listing_events: Sequence[ListingEvent]) -> Prices:
    days, closes, opens, volumes = arrays
    return Prices(days, closes, opens, volumes, days_of(listing_events, "replaced"))


def first_price(connection: Connection, asset_id: int) -> date | None:
    first: date | None = connection.scalar(select(func.min(prices.c.day)).filter_by(asset_id=asset_id))
    return first


def starts_after(connection: Connection, asset_id: int, day: date) -> bool:
    """Whether the asset has no candle up to `day`, not even one set aside or beyond its source's reach."""
    priced = exists().where(prices.c.asset_id == asset_id, prices.c.day <= day)
    withheld = (flaws.c.day <= day) | (flaws.c.kind == "history-limit")
    return not connection.scalar(select(priced | exists().where(flaws.c.asset_id == asset_id, withheld)))


def new_flaws(connection: Connection, since: date, day: date) -> Sequence[tuple[int, date, str, str]]:
    """The flaws that belong in the report for `day`, when the last report was for `since`."""
    query = select(*flaws.c["asset_id", "day", "kind", "detail"]).where(_is_news(flaws, since, day))
    return list(map(tuple, connection.execute(query)))


def new_revisions(connection: Connection, since: date, day: date) -> Sequence[tuple[int, date, float, float]]:
    query = select(*revisions.c["asset_id", "day", "old_close", "new_close"])
    return list(map(tuple, connection.execute(query.where(_is_news(revisions, since, day)))))


def _is_news(table: Table, since: date, day: date) -> ColumnElement[bool]:
    found_since = (table.c.noted_for > since) & (table.c.noted_for <= day)
    return (table.c.day <= day) & ((table.c.day > since) | found_since)
