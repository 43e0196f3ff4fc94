"""Add and read decisions. Adding one needs no writer's lock, so it works during a run."""

from collections.abc import Collection, Mapping
from datetime import UTC, date, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, exists, insert, or_, select, true

from stadf.model.audience import FIRM, Audience
from stadf.model.decisions import Decision
from stadf.model.spans import Span
from stadf.store.tables import decision_log, episode_ids

_D = decision_log.c
DECISIONS: Select[Any] = select(*_D[Decision._fields])
# For a query of `episode_ids`.
IS_DECIDED = exists().where(_D.episode == episode_ids.c.id).correlate(episode_ids)


def add_decision(
    connection: Connection,
    episode_id: str,
    *,
    book: str | None,
    by: str,
    text: str,
    until: date | None,
    day: date,
    step: int,
    quantities: Mapping[str, float],
) -> Decision:
    """`quantities` says how much of the episode's coin each book held."""
    row = insert(decision_log).values(episode=episode_id, book=book, by=by, decision=text, until=until)
    row = row.values(at=datetime.now(UTC), day=day, step=step, quantities=dict(quantities))
    return to_decision(connection.execute(row.returning(*_D[Decision._fields])).one())


def load_decisions(
    connection: Connection, episode_ids: Collection[str], audience: Audience = FIRM
) -> list[Decision]:
    """The decisions on some episodes, oldest first."""
    query = DECISIONS.where(_D.episode.in_(episode_ids), shown_to(audience))
    return list(map(to_decision, connection.execute(query.order_by(_D.id))))


def quantities_when_decided(
    connection: Connection, decisions: Collection[Decision]
) -> dict[int, dict[str, float]]:
    """By decision and book. They are no part of a `Decision`, since every book reads the firm's decisions."""
    query = select(_D.id, _D.quantities).where(_D.id.in_([decision.id for decision in decisions]))
    return {row.id: row.quantities for row in connection.execute(query)}


def episodes_decided_in(connection: Connection, span: Span, audience: Audience) -> set[str]:
    """The ids of the episodes with a decision that answered a night of the span."""
    return set(
        connection.scalars(
            select(_D.episode).where(_D.day.between(span.first, span.last), shown_to(audience))
        )
    )


def has_decisions(connection: Connection, up_to: date = date.max) -> bool:
    return connection.scalar(select(_D.id).where(_D.day <= up_to).limit(1)) is not None


def shown_to(audience: Audience) -> ColumnElement[bool]:
    """Readers see their own books' decisions, and the firm's."""
    return true() if audience.books is None else or_(_D.book.is_(None), _D.book.in_(audience.books))


def to_decision(row: Row[Any]) -> Decision:
    """Reads a row of `DECISIONS`."""
    decision = Decision._make(row[: len(Decision._fields)])
    return decision._replace(at=in_utc(decision.at))


def in_utc(moment: datetime) -> datetime:
    """SQLite drops the zone of a time, and only UTC is stored."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
