"""Read and write how far each endpoint's events have been queued."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from datetime import date

from sqlalchemy import Connection, exists, select

from stadf.model.decisions import Decision
from stadf.store.db.bulk_insert import upsert
from stadf.store.record.decisions import DECISIONS, to_decision
from stadf.store.tables import decision_log, webhook_decisions, webhook_progress


@dataclass(frozen=True, kw_only=True)
class FeedProgress:
    """An endpoint hears of what followed the night of `first_day`, and has heard up to that of `day`.

    `steps` has the step of each episode that it knows as open, by id.
    """

    endpoint: str
    first_day: date
    day: date
    steps: Mapping[str, int]


def load_progress(connection: Connection, endpoint: str, first_day: date) -> FeedProgress:
    """A new endpoint starts at `first_day`."""
    row = connection.execute(select(webhook_progress).filter_by(endpoint=endpoint)).first()
    if row is None:
        return FeedProgress(endpoint=endpoint, first_day=first_day, day=first_day, steps={})
    return FeedProgress(**row._asdict())


def save_progress(connection: Connection, progress: FeedProgress, decisions: Collection[Decision]) -> None:
    """`decisions` are those that have just been queued, or that the endpoint may not see."""
    upsert(connection, webhook_progress, [asdict(progress)])
    if decisions:
        rows = [{"endpoint": progress.endpoint, "decision_id": decision.id} for decision in decisions]
        connection.execute(webhook_decisions.insert(), rows)


def untold_decisions(connection: Connection, progress: FeedProgress) -> list[Decision]:
    told = exists().where(
        webhook_decisions.c.endpoint == progress.endpoint,
        webhook_decisions.c.decision_id == decision_log.c.id,
    )
    query = DECISIONS.where(decision_log.c.day >= progress.first_day, ~told).order_by(decision_log.c.id)
    return list(map(to_decision, connection.execute(query)))
