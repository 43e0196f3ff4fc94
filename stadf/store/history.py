"""Read years of verdicts, with only the columns that the page of the past needs."""

from datetime import date

from sqlalchemy import Connection, bindparam, case, func, select

from stadf.model.records import Reason, Status
from stadf.model.spans import Span
from stadf.rules.timeline import Marked
from stadf.store.db.series_keys import Config, Key, of_series, series, to_reason
from stadf.store.tables import day_counts, verdicts

_V = verdicts.c
_STATUSES = {status.value: status for status in Status}
# Only an untested day's reason is shown, and the others would be most of the bytes read.
_WHY = [case((_V.cause.is_not(None), column)) for column in (_V.cause, _V.reason, _V.facts)]
_MARKS = select(_V.first_day, _V.last_day, _V.status, _V.surge, *_WHY).where(
    of_series(verdicts), _V.last_day >= bindparam("first"), _V.first_day <= bindparam("last"), ~_V.lead_in
)


def load_marks(connection: Connection, config: Config, key: Key, span: Span) -> list[Marked]:
    """Lead-ins are left out."""
    rows = connection.execute(_MARKS, series(config, key, first=span.first, last=span.last)).all()
    return [
        Marked(first, last, _STATUSES[status], surge, cause and _why(cause, code, facts))
        for first, last, status, surge, cause, code, facts in rows
    ]


def _why(cause: str, code: str, facts: str | None) -> Reason:
    """The first schema stored a sentence for each day, so only its cause can stand for a run of them."""
    return Reason(f"cause-{cause}") if code == "worded" else to_reason(code, facts)


def judged_spans(connection: Connection, config: Config) -> dict[Key, Span]:
    """From each series' first day with a verdict to the last. Lead-ins are left out."""
    query = (
        select(_V.asset_id, _V.window, func.min(_V.first_day), func.max(_V.last_day))
        .where(_V.config_id == config.id, ~_V.lead_in)
        .group_by(_V.asset_id, _V.window)
    )
    return {Key(asset_id, window): Span(*days) for asset_id, window, *days in connection.execute(query)}


def first_judged(connection: Connection) -> date | None:
    """The first day that was scored under any settings."""
    first: date | None = connection.scalar(select(func.min(day_counts.c.day)))
    return first
