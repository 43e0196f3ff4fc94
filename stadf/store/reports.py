"""What each report said, so that the next one can say what changed."""

from datetime import date
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection, Row, select

from stadf.store.bulk import upsert
from stadf.store.tables import reports
from stadf.watch.news import Told
from stadf.watch.records import Alert, Status

_ALERT = TypeAdapter(Alert)


class Issued(NamedTuple):
    revision: int
    mailed: bool
    told: Told


def record_report(connection: Connection, told: Told, revision: int, *, mailed: bool) -> None:
    alerts = {
        asset: dict(zip(Alert._fields, _ALERT.dump_python(alert, mode="json"), strict=True))
        for asset, alert in told.alerts.items()
    }
    row = {"day": told.day, "revision": revision, "digest": told.digest, "mailed": mailed}
    upsert(connection, reports, [{**row, "verdicts": {"statuses": dict(told.statuses), "alerts": alerts}}])


def reports_of(connection: Connection, day: date) -> list[Issued]:
    """The day's reports, oldest first."""
    return list(
        map(_issued, connection.execute(select(reports).filter_by(day=day).order_by(reports.c.revision)))
    )


def last_mailed_before(connection: Connection, day: date) -> Told | None:
    query = select(reports).where(reports.c.day < day, reports.c.mailed)
    row = connection.execute(query.order_by(reports.c.day.desc(), reports.c.revision.desc()).limit(1)).first()
    return _issued(row).told if row else None


def _issued(row: Row[Any]) -> Issued:
    statuses = {asset: Status(status) for asset, status in row.verdicts["statuses"].items()}
    alerts = {asset: _ALERT.validate_python(alert) for asset, alert in row.verdicts["alerts"].items()}
    return Issued(row.revision, row.mailed, Told(row.day, statuses, alerts))
