"""Write and read verdicts."""

from collections.abc import Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from sqlalchemy import Connection, bindparam, delete, select

from stadf.model.records import Cause, Status, Verdict
from stadf.rules.worker_messages import JudgeOutput
from stadf.store.db.bulk_insert import put
from stadf.store.db.series_keys import Config, Key, of_series, packed_reason, series, to_reason
from stadf.store.tables import latest_verdicts, verdicts

# These are stored as they are. The status, the reason and the causes are stored as text.
_PLAIN = ("first_day", "last_day", "sample_hash", "lead_in", "alert_since", "surge", "fall_odds")
_plain_values = attrgetter(*_PLAIN)
_NAMES = (*_PLAIN, "status", "reason", "facts", "cause", "no_odds")
VERDICT_COLUMNS = [verdicts.c[name] for name in _NAMES]
# Looking a member up is several times as quick as calling its enum.
_STATUSES = {status.value: status for status in Status}
_CAUSES = {None: None} | {cause.value: cause for cause in Cause}
_NAMED = {member: name for name, member in [*_STATUSES.items(), *_CAUSES.items()]}

_STORED = (
    select(*VERDICT_COLUMNS)
    .where(of_series(verdicts), verdicts.c.last_day >= bindparam("first"))
    .order_by(verdicts.c.last_day)
)
_DROP = delete(verdicts).where(of_series(verdicts), verdicts.c.last_day == bindparam("on"))


def to_verdict(row: Sequence[Any]) -> Verdict:
    first, last, sample_hash, lead_in, alert_since, surge, odds, status, code, facts, cause, no_odds = row
    return Verdict(
        first_day=first,
        last_day=last,
        status=_STATUSES[status],
        reason=to_reason(code, facts),
        sample_hash=sample_hash,
        cause=_CAUSES[cause],
        lead_in=lead_in,
        alert_since=alert_since,
        surge=surge,
        fall_odds=odds,
        no_odds=_CAUSES[no_odds],
    )


def load_verdicts(connection: Connection, config: Config, key: Key, first: date) -> list[Verdict]:
    return list(map(to_verdict, connection.execute(_STORED, series(config, key, first=first)).all()))


def save_verdicts(connection: Connection, config: Config, found: Sequence[tuple[Key, JudgeOutput]]) -> None:
    if dropped := [series(config, key, on=day) for key, output in found for day in output.dropped]:
        connection.execute(_DROP, dropped)
    rows = [row for key, output in found for row in _rows(config, key, output.verdicts)]
    put(connection, verdicts, ("config_id", "asset_id", "window", *_NAMES), rows)


def _rows(config: Config, key: Key, found: Sequence[Verdict]) -> list[tuple[Any, ...]]:
    # Most days share one of a few reasons, which is then packed once.
    reasons = {id(verdict.reason): verdict.reason for verdict in found}
    packed = {same: packed_reason(reason) for same, reason in reasons.items()}
    return [
        (
            config.id,
            *key,
            *_plain_values(v),
            _NAMED[v.status],
            *packed[id(v.reason)],
            _NAMED[v.cause],
            _NAMED[v.no_odds],
        )
        for v in found
    ]


def save_latest(connection: Connection, config: Config, latest: Iterable[tuple[Key, date, str]]) -> None:
    rows = [(config.id, *key, day, words) for key, day, words in latest]
    put(connection, latest_verdicts, tuple(latest_verdicts.c.keys()), rows)
