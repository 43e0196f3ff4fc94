"""What each report said, so that the next one can say what changed."""

from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection, Row, select

from stadf.model.audience import FIRM, Audience
from stadf.model.episodes import CRASH, EpisodeState
from stadf.model.records import Status
from stadf.model.spans import Span
from stadf.rules.changes import ReportSnapshot
from stadf.store.db.bulk_insert import upsert
from stadf.store.tables import reports

_EPISODE = TypeAdapter(EpisodeState)


class StoredReport(NamedTuple):
    revision: int
    mailed: bool
    snapshot: ReportSnapshot


def record_report(
    connection: Connection,
    snapshot: ReportSnapshot,
    revision: int,
    audience: Audience = FIRM,
    *,
    mailed: bool,
) -> None:
    said = {
        "statuses": dict(snapshot.statuses),
        "episodes": {
            kind: {asset: _as_json(episode) for asset, episode in shown.items()}
            for kind, shown in snapshot.episodes.items()
        },
        "market": snapshot.market,
        "unseen": sorted(snapshot.unseen),
        "events": sorted(snapshot.events),
        "books": snapshot.books,
        "warned": sorted(snapshot.warned),
    }
    row = {"day": snapshot.day, "revision": revision, "digest": snapshot.digest, "mailed": mailed}
    upsert(connection, reports, [{**row, "audience": audience.key, "verdicts": said}])


def _as_json(episode: EpisodeState) -> dict[str, Any]:
    return dict(zip(episode._fields, _EPISODE.dump_python(episode, mode="json"), strict=True))


def reports_of(connection: Connection, day: date, audience: Audience = FIRM) -> list[StoredReport]:
    """The day's reports, oldest first."""
    query = select(reports).filter_by(day=day, audience=audience.key).order_by(reports.c.revision)
    return list(map(_to_report, connection.execute(query)))


def last_mailed_before(connection: Connection, day: date, audience: Audience = FIRM) -> ReportSnapshot | None:
    query = select(reports).filter_by(audience=audience.key).where(reports.c.day < day, reports.c.mailed)
    row = connection.execute(query.order_by(reports.c.day.desc(), reports.c.revision.desc()).limit(1)).first()
    if row is None:
        return None
    if CRASH in (snapshot := _to_report(row).snapshot).episodes:
        return snapshot
    since = select(*reports.c["day", "verdicts"]).filter_by(audience=audience.key)
    unmailed = connection.execute(since.where(reports.c.day >= row.day, reports.c.day < day))
    return replace(snapshot, losses_after=max(on for on, said in unmailed if CRASH not in said["episodes"]))


def reported_markets(connection: Connection, span: Span, audience: Audience) -> dict[date, Status | None]:
    """Each day that has a report, with the market's status in its last revision."""
    query = select(reports.c.day, reports.c.verdicts["market"].as_string()).filter_by(audience=audience.key)
    query = query.where(reports.c.day.between(span.first, span.last)).order_by(reports.c.revision)
    return {day: Status(status) if status else None for day, status in connection.execute(query)}


def episodes_mailed(connection: Connection, span: Span, audience: Audience) -> set[str]:
    """The ids of the episodes that a mail about some day of the span showed as open."""
    query = select(reports.c.verdicts).filter_by(audience=audience.key, mailed=True)
    found = connection.scalars(query.where(reports.c.day.between(span.first, span.last)))
    return {one["id"] for said in found for shown in said["episodes"].values() for one in shown.values()}


def _to_report(row: Row[Any]) -> StoredReport:
    said = row.verdicts
    snapshot = ReportSnapshot(
        day=row.day,
        statuses={asset: Status(status) for asset, status in said["statuses"].items()},
        episodes={
            kind: {asset: _EPISODE.validate_python(episode) for asset, episode in shown.items()}
            for kind, shown in said["episodes"].items()
        },
        market=Status(said["market"]) if said.get("market") else None,
        unseen=frozenset(said.get("unseen", ())),
        events=frozenset((asset, kind) for asset, kind in said.get("events", ())),
        books=said.get("books"),
        warned=frozenset(map(tuple, said.get("warned", ()))),
    )
    return StoredReport(row.revision, row.mailed, snapshot)
