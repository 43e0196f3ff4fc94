"""Write and read verdicts, alerts and surges."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, bindparam, delete, func, or_, select

from stadf.model.records import Alert, Cause, Outcome, Status, Surge, Verdict
from stadf.rules.worker_messages import Update
from stadf.store.db.bulk_insert import put
from stadf.store.db.series_keys import Config, Key, of_series, packed_reason, series, to_reason
from stadf.store.tables import alerts, latest_verdicts, surge_spells, verdicts

_NAMES = (*Verdict._fields[:4], "facts", *Verdict._fields[4:])
VERDICT_COLUMNS = [verdicts.c[name] for name in _NAMES]
ALERT_COLUMNS = [alerts.c[name] for name in Alert._fields]
SURGE_COLUMNS = [surge_spells.c[name] for name in Surge._fields]
# Looking a member up is several times as quick as calling its enum.
_STATUSES = {status.value: status for status in Status}
_CAUSES = {None: None} | {cause.value: cause for cause in Cause}
_NAMED = {member: name for name, member in [*_STATUSES.items(), *_CAUSES.items()]}


def _unsettled(table: Table) -> ColumnElement[bool]:
    return of_series(table) & or_(table.c.closed.is_(None), table.c.closed >= bindparam("eve"))


_STORED = (
    select(*VERDICT_COLUMNS)
    .where(of_series(verdicts), verdicts.c.last_day >= bindparam("first"))
    .order_by(verdicts.c.last_day)
)
_OPENINGS = select(
    *(
        select(func.min(table.c.opened)).where(_unsettled(table)).scalar_subquery()
        for table in (alerts, surge_spells)
    )
)
_DROP = delete(verdicts).where(of_series(verdicts), verdicts.c.last_day == bindparam("on"))


def to_verdict(row: Sequence[Any]) -> Verdict:
    first, last, status, code, facts, sample_hash, cause, *rest, no_odds = row
    reason = to_reason(code, facts)
    return Verdict._make(
        (first, last, _STATUSES[status], reason, sample_hash, _CAUSES[cause], *rest, _CAUSES[no_odds])
    )


def to_alert(row: Sequence[Any]) -> Alert:
    return Alert._make((*row[:-1], row[-1] and Outcome(row[-1])))


def to_surge(row: Sequence[Any]) -> Surge:
    return Surge._make((*row[:-1], row[-1] and Outcome(row[-1])))


def load_verdicts(connection: Connection, config: Config, key: Key, first: date) -> list[Verdict]:
    return list(map(to_verdict, connection.execute(_STORED, series(config, key, first=first)).all()))


def first_unsettled(
    connection: Connection, config: Config, key: Key, eve: date
) -> tuple[date | None, date | None]:
    """When the first alert and the first surge opened that had not ended before `eve`."""
    alert, surge = connection.execute(_OPENINGS, series(config, key, eve=eve)).one()
    return alert, surge


def save_updates(connection: Connection, config: Config, found: Sequence[tuple[Key, date, Update]]) -> None:
    """Each update replaces the alerts and surges that had not ended before its day."""
    if dropped := [series(config, key, on=day) for key, _, update in found for day in update.dropped]:
        connection.execute(_DROP, dropped)
    rows = [row for key, _, update in found for row in _rows(config, key, update.verdicts)]
    put(connection, verdicts, ("config_id", "asset_id", "window", *_NAMES), rows)
    unsettled = [series(config, key, eve=eve) for key, eve, _ in found]
    for table in (alerts, surge_spells):
        connection.execute(delete(table).where(_unsettled(table)), unsettled)
    for table, fields, spells in (
        (alerts, Alert._fields, [(key, alert) for key, _, update in found for alert in update.alerts]),
        (surge_spells, Surge._fields, [(key, surge) for key, _, update in found for surge in update.surges]),
    ):
        rows = [(config.id, key.asset_id, *s[:-1], s.outcome and s.outcome.value) for key, s in spells]
        put(connection, table, ("config_id", "asset_id", *fields), rows)


def _rows(config: Config, key: Key, found: Sequence[Verdict]) -> list[tuple[Any, ...]]:
    # Most days share one of a few reasons, which is then packed once.
    reasons = {id(verdict.reason): verdict.reason for verdict in found}
    packed = {same: packed_reason(reason) for same, reason in reasons.items()}
    return [
        (
            config.id,
            *key,
            *v[:2],
            _NAMED[v.status],
            *packed[id(v.reason)],
            v.sample_hash,
            _NAMED[v.cause],
            *v[6:-1],
            _NAMED[v.no_odds],
        )
        for v in found
    ]


def save_latest(connection: Connection, config: Config, latest: Iterable[tuple[Key, date, str]]) -> None:
    rows = [(config.id, *key, day, words) for key, day, words in latest]
    put(connection, latest_verdicts, tuple(latest_verdicts.c.keys()), rows)


def open_alerts(connection: Connection, config_id: int, windows: Collection[int]) -> list[tuple[int, Alert]]:
    """Each with its asset's id."""
    query = select(alerts.c.asset_id, *ALERT_COLUMNS).where(
        alerts.c.config_id == config_id, alerts.c.window.in_(windows), alerts.c.closed.is_(None)
    )
    return [(row.asset_id, to_alert(row[1:])) for row in connection.execute(query)]


def surging_assets(connection: Connection, config_id: int) -> set[int]:
    query = select(surge_spells.c.asset_id).filter_by(config_id=config_id, closed=None)
    return set(connection.scalars(query))
