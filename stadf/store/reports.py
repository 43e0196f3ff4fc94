"""What each report said, so that the next one can say what changed."""

from datetime import date
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection, Row, select, update

from stadf.model.records import Alert, Status, Surge
from stadf.rules.changes import Told
from stadf.store.db.bulk_insert import upsert
from stadf.store.tables import reports

_ALERT, _SURGE = TypeAdapter(Alert), TypeAdapter(Surge)


class Issued(NamedTuple):
    revision: int
    mailed: bool
    told: Told
    chat_pending: bool


def record_report(connection: Connection, told: Told, revision: int, *, mailed: bool) -> None:
    said = {
        "statuses": dict(told.statuses),
        "alerts": {asset: _plain(_ALERT, alert) for asset, alert in told.alerts.items()},
        "surges": {asset: _plain(_SURGE, surge) for asset, surge in (told.surges or {}).items()},
        "market": told.market,
        "unseen": sorted(told.unseen),
        "events": sorted(told.events),
    }
    row = {"day": told.day, "revision": revision, "digest": told.digest, "mailed": mailed}
    upsert(connection, reports, [{**row, "verdicts": said, "chat_pending": mailed}])


def record_chat(connection: Connection, day: date) -> None:
    connection.execute(update(reports).filter_by(day=day).values(chat_pending=False))


def _plain(adapter: TypeAdapter[Any], spell: Alert | Surge) -> dict[str, Any]:
    return dict(zip(spell._fields, adapter.dump_python(spell, mode="json"), strict=True))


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
    said = row.verdicts
    surges = said.get("surges")
    told = Told(
        row.day,
        {asset: Status(status) for asset, status in said["statuses"].items()},
        {asset: _ALERT.validate_python(alert) for asset, alert in said["alerts"].items()},
        surges and {asset: _SURGE.validate_python(surge) for asset, surge in surges.items()},
        Status(said["market"]) if said.get("market") else None,
        frozenset(said.get("unseen", ())),
        frozenset((asset, kind) for asset, kind in said.get("events", ())),
    )
    return Issued(row.revision, row.mailed, told, row.chat_pending)
