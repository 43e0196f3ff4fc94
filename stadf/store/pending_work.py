"""Each stage's pending work. It is written in the transaction that causes it, so a crash forgets none."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date

from sqlalchemy import Connection, Table, delete, select

from stadf.model.spans import Span, joined
from stadf.store.db.bulk_insert import put
from stadf.store.db.series_keys import Config, Key, of_series, series
from stadf.store.tables import pending_days, pending_pools, pending_prices, pending_scores, pending_verdicts


def add_pending_prices(connection: Connection, asset_id: int, first: date) -> None:
    put(connection, pending_prices, ("asset_id", "first_day"), [(asset_id, first)], "earlier")


def take_changed_prices(connection: Connection) -> dict[int, date]:
    """By asset id, the first day whose price is new. The caller must invalidate what depends on it."""
    return {
        row.asset_id: row.first_day
        for row in connection.execute(delete(pending_prices).returning(pending_prices))
    }


def add_pending_measurements(connection: Connection, measure_id: int, firsts: Mapping[Key, date]) -> None:
    _add(connection, pending_scores, [measure_id], firsts)


def add_pending_verdicts(
    connection: Connection, config_ids: Iterable[int], firsts: Mapping[Key, date]
) -> None:
    _add(connection, pending_verdicts, config_ids, firsts)


def _add(connection: Connection, table: Table, owners: Iterable[int], firsts: Mapping[Key, date]) -> None:
    rows = [(owner, *key, first) for owner in owners for key, first in firsts.items()]
    put(connection, table, tuple(table.c.keys()), rows, "earlier")


def load_pending_measurements(
    connection: Connection, config: Config, windows: Collection[int]
) -> dict[Key, date]:
    """The first day of each series whose sample may have changed since it was measured."""
    rows = connection.execute(select(pending_scores).filter_by(measure_id=config.measure_id))
    return {Key(asset_id, window): first for _, asset_id, window, first in rows if window in windows}


def load_pending_verdicts(
    connection: Connection, config: Config, windows: Collection[int]
) -> dict[Key, date]:
    rows = connection.execute(select(pending_verdicts).filter_by(config_id=config.id))
    return {Key(asset_id, window): first for _, asset_id, window, first in rows if window in windows}


def clear_pending_measurements(connection: Connection, config: Config, keys: Collection[Key]) -> None:
    _clear(connection, pending_scores, config, keys)


def clear_pending_verdicts(connection: Connection, config: Config, keys: Collection[Key]) -> None:
    _clear(connection, pending_verdicts, config, keys)


def _clear(connection: Connection, table: Table, config: Config, keys: Collection[Key]) -> None:
    if keys:
        connection.execute(delete(table).where(of_series(table)), [series(config, key) for key in keys])


def add_pending_pools(
    connection: Connection, config_ids: Iterable[int], spans: Collection[tuple[int, Span]]
) -> None:
    """Each span comes with its window."""
    rows = [(config_id, window, span.first, span.last) for config_id in config_ids for window, span in spans]
    put(connection, pending_pools, tuple(pending_pools.c.keys()), rows, "keep")


def load_pending_pools(connection: Connection, config: Config, window: int) -> list[Span]:
    rows = connection.execute(select(pending_pools).filter_by(config_id=config.id, window=window))
    return joined(Span(row.first_day, row.last_day) for row in rows)


def clear_pending_pools(connection: Connection, config: Config, window: int) -> None:
    connection.execute(delete(pending_pools).filter_by(config_id=config.id, window=window))


def add_pending_totals(connection: Connection, config: Config, days: Iterable[date]) -> None:
    put(connection, pending_days, ("config_id", "day"), [(config.id, day) for day in days], "keep")


def load_pending_totals(connection: Connection, config: Config) -> list[date]:
    return sorted(connection.scalars(select(pending_days.c.day).filter_by(config_id=config.id)))


def clear_pending_totals(connection: Connection, config: Config, span: Span) -> None:
    days = pending_days.c.day.between(span.first, span.last)
    connection.execute(delete(pending_days).filter_by(config_id=config.id).where(days))
