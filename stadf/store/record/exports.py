"""The record's rows in `stadf export`. Column names are public: add to them, and rename none."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import Connection

from stadf.model.decisions import Decision
from stadf.model.messages import MessageLine
from stadf.model.spans import Span
from stadf.store.record.decisions import DECISIONS, to_decision
from stadf.store.record.episode_list import WITHDRAWN, EpisodeFilter, list_episodes
from stadf.store.record.messages import MessageFilter, message_texts
from stadf.store.tables import decision_log

DECISION_COLUMNS = (*Decision._fields, "kind", "asset", "withdrawn")
MESSAGE_COLUMNS = (*MessageLine._fields[:7], "text", *MessageLine._fields[7:])


def decision_rows(
    connection: Connection, config_id: int | None, span: Span, asset_ids: Collection[int] | None
) -> Iterator[tuple[Any, ...]]:
    """The decisions that followed the nights of `span`, oldest first."""
    query = DECISIONS.where(decision_log.c.day.between(span.first, span.last)).order_by(decision_log.c.id)
    lines = {
        line.id: line for line in list_episodes(connection, config_id, EpisodeFilter(asset_ids=asset_ids))
    }
    for decision in map(to_decision, connection.execute(query)):
        if line := lines.get(decision.episode):
            fields = decision._asdict() | {"at": decision.at.isoformat()}
            yield *fields.values(), line.kind, line.asset, line.outcome == WITHDRAWN


def message_rows(connection: Connection, span: Span) -> Iterator[tuple[Any, ...]]:
    """The messages about the days of `span`, oldest first."""
    for line, text in message_texts(connection, MessageFilter(span=span)):
        times = {
            "sent_at": line.sent_at and line.sent_at.isoformat(),
            "queued_at": line.queued_at.isoformat(),
        }
        fields = line._asdict() | times | {"text": text}
        yield tuple(fields[name] for name in MESSAGE_COLUMNS)
