"""Load a scoring job, and write what the worker found."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, bindparam, delete, insert, or_, select

from stadf.settings import Method
from stadf.store.assets import Asset
from stadf.store.bulk import insert_new, upsert
from stadf.store.prices import load_prices
from stadf.store.tables import alerts, pending_days, pending_scores, profiles, results
from stadf.watch.jobs import LEAD_IN_DAYS, Job, Span, Update
from stadf.watch.records import Alert, Cause, Outcome, Result, Status
from stadf.watch.samples import reach

RESULT_COLUMNS = [results.c[name] for name in Result._fields]
ALERT_COLUMNS = [alerts.c[name] for name in Alert._fields]
_DAY = timedelta(1)


def of_series(table: Table) -> ColumnElement[bool]:
    """Matches the parameters that `series` makes."""
    columns = table.c
    return (
        (columns.config_id == bindparam("config"))
        & (columns.asset_id == bindparam("asset"))
        & (columns.window == bindparam("length"))
    )


def series(config: int, asset_id: int, window: int, **more: object) -> dict[str, object]:
    return {"config": config, "asset": asset_id, "length": window, **more}


def to_result(row: Sequence[Any]) -> Result:
    day, window, status, reason, sample_hash, cause, *rest = row
    return Result(day, window, Status(status), reason, sample_hash, cause and Cause(cause), *rest)


def to_alert(row: Sequence[Any]) -> Alert:
    return Alert._make((*row[:-1], row[-1] and Outcome(row[-1])))


_UNSETTLED = of_series(alerts) & or_(alerts.c.closed.is_(None), alerts.c.closed >= bindparam("eve"))
_OPENINGS = select(alerts.c.opened).where(_UNSETTLED)
_IS_LEAD_IN = select(results.c.lead_in).where(of_series(results), results.c.day == bindparam("eve"))
_STORED = (
    select(*RESULT_COLUMNS)
    .where(of_series(results), results.c.day >= bindparam("first"))
    .order_by(results.c.day)
)


def owed_scores(connection: Connection, config: int, windows: Collection[int]) -> dict[tuple[int, int], date]:
    """By asset id and window, the first stored day whose prices have changed since it was scored."""
    owed = pending_scores.c
    query = select(owed.asset_id, owed.window, owed.first_day).where(
        owed.config_id == config, owed.window.in_(windows)
    )
    return {(asset_id, window): first for asset_id, window, first in connection.execute(query)}


def load_job(
    connection: Connection,
    config: int,
    method: Method,
    asset: Asset,
    window: int,
    asked: Span | None,
    check_from: date,
    problem: str | None,
) -> Job:
    """Read no more history than the alert rule needs, so that a night costs the same after ten years."""
    key = series(config, asset.id, window)
    continues = connection.scalar(_IS_LEAD_IN, {**key, "eve": check_from - _DAY}) is False
    floor = check_from if continues else check_from - timedelta(LEAD_IN_DAYS)
    anchor = min([floor, *connection.scalars(_OPENINGS, {**key, "eve": floor - _DAY})])
    replay_from = min(anchor - timedelta(method.alerts.open_days - 1), floor - _DAY)
    stored = tuple(map(to_result, connection.execute(_STORED, {**key, "first": replay_from})))
    last = max(asked.last if asked else check_from, stored[-1].day if stored else check_from)
    prices = load_prices(connection, asset.id, floor - timedelta(reach(window)), last)
    return Job(asset.name, window, method, prices, asked, check_from, floor, stored, problem)


def save_updates(connection: Connection, config: int, updates: Sequence[tuple[int, Update]]) -> None:
    """Each update comes with its asset's id."""
    result_rows, profile_rows, alert_rows, dropped = [], [], [], []
    for asset_id, update in updates:
        key = {"config_id": config, "asset_id": asset_id, "window": update.window}
        result_rows += [key | _filled(result) for result in update.results]
        alert_rows += [{**key, **alert._asdict()} for alert in update.alerts]
        for day, packed in update.profiles.items():
            if packed:
                profile_rows.append({**key, "day": day, "packed": packed})
            else:
                dropped.append(series(config, asset_id, update.window, on=day))
    upsert(connection, results, result_rows)
    upsert(connection, profiles, profile_rows)
    if dropped:
        connection.execute(
            delete(profiles).where(of_series(profiles), profiles.c.day == bindparam("on")), dropped
        )
    keys = [series(config, asset_id, update.window, eve=update.floor - _DAY) for asset_id, update in updates]
    connection.execute(delete(alerts).where(_UNSETTLED), keys)
    connection.execute(delete(pending_scores).where(of_series(pending_scores)), keys)
    if alert_rows:
        connection.execute(insert(alerts), alert_rows)
    days = {result.day for _, update in updates for result in update.results if not result.lead_in}
    insert_new(connection, pending_days, [{"config_id": config, "day": day} for day in days])


def _filled(result: Result) -> dict[str, Any]:
    """An untested day is mostly nulls, and binding one costs as much as binding a figure."""
    return {name: value for name, value in zip(Result._fields, result, strict=True) if value is not None}


def open_alerts(connection: Connection, config: int, windows: Collection[int]) -> list[tuple[int, Alert]]:
    """Each with its asset's id."""
    query = select(alerts.c.asset_id, *ALERT_COLUMNS).where(
        alerts.c.config_id == config, alerts.c.window.in_(windows), alerts.c.closed.is_(None)
    )
    return [(row.asset_id, to_alert(row[1:])) for row in connection.execute(query)]


def drop_unpriced(connection: Connection, config: int, asset_ids: Collection[int], span: Span) -> None:
    """Forget the untested days of assets that never had a price, such as a symbol that was misspelt."""
    for asset_id in asset_ids:
        where = results.c.config_id == config, results.c.asset_id == asset_id
        statement = delete(results).where(*where, results.c.day.between(span.first, span.last))
        days = set(connection.scalars(statement.returning(results.c.day)))
        insert_new(connection, pending_days, [{"config_id": config, "day": day} for day in days])
