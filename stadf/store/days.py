"""The figures that need all of a day's assets: `q_live` and the counts by status."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, bindparam, delete, select, update

from stadf.store.bulk import upsert
from stadf.store.results import of_series, series
from stadf.store.tables import day_counts, pending_days, results
from stadf.watch.market import RANK, q_values
from stadf.watch.night import Breadth, DayCount
from stadf.watch.records import Status

_ROWS = select(
    *(results.c[name] for name in ("config_id", "asset_id", "window", "status", "p_live", "q_live"))
).where(results.c.day == bindparam("on"), ~results.c.lead_in)
_SET_Q = (
    update(results).where(of_series(results), results.c.day == bindparam("on")).values(q_live=bindparam("q"))
)


def owed_days(connection: Connection, config: int) -> list[date]:
    return sorted(connection.scalars(select(pending_days.c.day).where(pending_days.c.config_id == config)))


def sum_up_day(connection: Connection, config: int, day: date, windows: Collection[int]) -> None:
    # Filtered here: given the settings too, SQLite prefers the primary key and reads every day.
    rows = [row for row in connection.execute(_ROWS, {"on": day}) if row.config_id == config]
    _adjust(connection, config, day, rows)
    shown = [row for row in rows if row.window in windows] or rows
    statuses: dict[int, Status] = {}
    for row in shown:
        statuses[row.asset_id] = min(
            Status(row.status), statuses.get(row.asset_id, Status.CLEAR), key=RANK.__getitem__
        )
    tested = {row.asset_id for row in shown if row.p_live is not None}
    counts = Counter(statuses.values())
    summary = {
        **{status.value: counts[status] for status in Status},
        "tested": len(tested),
        "tested_alert": sum(statuses[asset_id] is Status.ALERT for asset_id in tested),
    }
    upsert(connection, day_counts, [{"config_id": config, "day": day, **summary}])
    connection.execute(delete(pending_days).filter_by(config_id=config, day=day))


def _adjust(connection: Connection, config: int, day: date, rows: Sequence[Row[Any]]) -> None:
    by_window = defaultdict(list)
    for row in rows:
        if row.p_live is not None:
            by_window[row.window].append(row)
    changes = [
        series(config, row.asset_id, window, on=day, q=q)
        for window, tested in by_window.items()
        for row, q in zip(tested, q_values([row.p_live for row in tested]), strict=True)
        if q != row.q_live
    ]
    if changes:
        connection.execute(_SET_Q, changes)


def breadth(connection: Connection, config: int, first: date, last: date) -> tuple[Breadth, ...]:
    counts = day_counts.c
    query = select(counts.day, counts.tested, counts.tested_alert, counts.watch).where(
        counts.config_id == config, counts.day.between(first, last)
    )
    return tuple(map(Breadth._make, connection.execute(query.order_by(counts.day))))


def counts_by_day(connection: Connection, preferred: int | None) -> dict[date, tuple[int, DayCount]]:
    """Every stored day with the settings that speak for it: the preferred ones, or else the newest."""
    rows = sorted(
        connection.execute(select(day_counts)), key=lambda row: (row.config_id == preferred, row.config_id)
    )
    return {
        row.day: (row.config_id, DayCount(row.day, {status: row._mapping[status.value] for status in Status}))
        for row in rows
    }
