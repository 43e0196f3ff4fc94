"""Store candles with their flaws and revisions, and read them back as arrays."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, insert, select

from stadf.market.candles import Candle, Flaw
from stadf.store.bulk import insert_new, upsert
from stadf.store.tables import configs, flaws, pending_scores, prices, results, revisions
from stadf.watch.records import Prices

_EPOCH = date(1970, 1, 1).toordinal()
_IN_SPAN = (prices.c.asset_id == bindparam("asset")) & prices.c.day.between(
    bindparam("first"), bindparam("last")
)
_CANDLES = select(*(prices.c[name] for name in Candle._fields)).where(_IN_SPAN)
_SERIES = select(prices.c.day, prices.c.close, prices.c.open).where(_IN_SPAN).order_by(prices.c.day)


class Saved(NamedTuple):
    added: int
    revised: int


def save_prices(
    connection: Connection, asset_id: int, candles: Sequence[Candle], found: Sequence[Flaw], noted_for: date
) -> Saved:
    """Write what is new or different, and mark the results it touches to be scored again."""
    _save_flaws(connection, asset_id, candles, found, noted_for)
    if not candles:
        return Saved(0, 0)
    days = [candle.day for candle in candles]
    span = {"asset": asset_id, "first": min(days), "last": max(days)}
    stored = {row.day: Candle._make(row) for row in connection.execute(_CANDLES, span)}
    changed = [candle for candle in candles if candle != stored.get(candle.day)]
    upsert(connection, prices, [{"asset_id": asset_id, **candle._asdict()} for candle in changed])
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
        _owe_scores(connection, asset_id, min(candle.day for candle in changed))
    return Saved(sum(candle.day not in stored for candle in changed), len(revised))


def _save_flaws(
    connection: Connection, asset_id: int, candles: Sequence[Candle], found: Sequence[Flaw], noted_for: date
) -> None:
    mine = flaws.c.asset_id == asset_id
    sound = {candle.day for candle in candles} - {flaw.day for flaw in found}
    for day in sound.intersection(connection.scalars(select(flaws.c.day).where(mine))):
        connection.execute(delete(flaws).where(mine, flaws.c.day == day))
    insert_new(
        connection, flaws, [{"asset_id": asset_id, "noted_for": noted_for, **f._asdict()} for f in found]
    )


def _owe_scores(connection: Connection, asset_id: int, changed_from: date) -> None:
    """Under every set of settings, since the user may return to an old one."""
    # Naming the settings lets the primary key find the asset.
    touched = (
        select(results.c.config_id, results.c.window, func.min(results.c.day))
        .where(results.c.config_id.in_(select(configs.c.id)))
        .where(results.c.asset_id == asset_id, results.c.day >= changed_from)
        .group_by(results.c.config_id, results.c.window)
    )
    for config, window, first in connection.execute(touched).all():
        key = {"config_id": config, "asset_id": asset_id, "window": window}
        owed = connection.scalar(select(pending_scores.c.first_day).filter_by(**key))
        upsert(connection, pending_scores, [{**key, "first_day": min(first, owed or first)}])


def load_prices(
    connection: Connection, asset_id: int, first: date = date.min, last: date = date.max
) -> Prices:
    rows = connection.execute(_SERIES, {"asset": asset_id, "first": first, "last": last}).all()
    days, closes, opens = zip(*rows, strict=True) if rows else ((), (), ())
    ordinals = np.fromiter(map(date.toordinal, days), np.int64, len(days))
    return Prices(
        (ordinals - _EPOCH).astype("datetime64[D]"), np.array(closes, np.float64), np.array(opens, np.float64)
    )
