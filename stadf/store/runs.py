"""The audit trail of runs, which also says where the next night starts."""

from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple

from sqlalchemy import Connection, func, insert, select, update

from stadf.rules.worker_messages import Span
from stadf.store.tables import runs
from stadf.version import __version__

Kind = Literal["nightly", "backfill"]
State = Literal["running", "done", "partial", "failed", "crashed"]
CRASH_PROBLEM = "The process was stopped before it finished."
_FINISHED = runs.c.state.in_(("done", "partial"))


class Run(NamedTuple):
    id: int
    kind: Kind
    first_day: date
    last_day: date
    state: State
    started_at: datetime
    finished_at: datetime | None
    assets: int | None
    scored: int | None
    problem: str | None
    config_id: int


def start_run(connection: Connection, kind: Kind, span: Span, config: int) -> int:
    """Only the holder of the writer's lock starts a run, so any other still marked running is dead."""
    connection.execute(update(runs).filter_by(state="running").values(state="crashed", problem=CRASH_PROBLEM))
    statement = insert(runs).values(
        kind=kind,
        first_day=span.first,
        last_day=span.last,
        state="running",
        started_at=datetime.now(UTC),
        version=__version__,
        config_id=config,
    )
    return int(connection.execute(statement.returning(runs.c.id)).scalar_one())


def finish_run(
    connection: Connection,
    run: int,
    state: State,
    problem: str | None,
    assets: int | None,
    scored: int | None,
) -> None:
    values = {"state": state, "problem": problem, "assets": assets, "scored": scored}
    connection.execute(update(runs).filter_by(id=run).values(finished_at=datetime.now(UTC), **values))


def redate_run(connection: Connection, run: int, span: Span) -> None:
    connection.execute(update(runs).filter_by(id=run).values(first_day=span.first, last_day=span.last))


def first_missed_day(connection: Connection, as_of: date) -> date:
    """The day after the last finished night; before any such night, where other runs left off."""
    nightly, past = runs.c.kind == "nightly", runs.c.last_day <= as_of
    last: date | None = connection.scalar(select(func.max(runs.c.last_day)).where(nightly, past, _FINISHED))
    if last:
        return min(as_of, last + timedelta(1))
    tried: date | None = connection.scalar(select(func.min(runs.c.first_day)).where(nightly, past))
    filled: date | None = connection.scalar(
        select(func.max(runs.c.last_day)).where(~nightly, past, _FINISHED)
    )
    return min(as_of, tried or as_of, filled + timedelta(1) if filled else as_of)


def latest_runs(connection: Connection, count: int) -> list[Run]:
    query = select(*(runs.c[name] for name in Run._fields)).order_by(runs.c.id.desc())
    return list(map(Run._make, connection.execute(query.limit(count))))


def last_night(connection: Connection, *, finished: bool = False, today: date | None = None) -> Run | None:
    """The latest attempt at the latest day: running an old day again says nothing about last night.

    A night of a day that has not closed by `today` ran by a wrong clock, and does not count.
    """
    query = select(*(runs.c[name] for name in Run._fields)).filter_by(kind="nightly")
    query = query.where(runs.c.last_day < (today or datetime.now(UTC).date()))
    if finished:
        query = query.where(_FINISHED)
    row = connection.execute(query.order_by(runs.c.last_day.desc(), runs.c.id.desc()).limit(1)).first()
    return Run._make(row) if row else None


def nights_in(connection: Connection, span: Span) -> list[Run]:
    """Every attempt at the nights of the span, oldest first."""
    query = select(*runs.c[Run._fields]).filter_by(kind="nightly").order_by(runs.c.id)
    return list(
        map(Run._make, connection.execute(query.where(runs.c.last_day.between(span.first, span.last))))
    )


def first_night(connection: Connection) -> date | None:
    """The day of the first night that was ever tried. An older day that was run later does not move it."""
    query = select(runs.c.last_day).filter_by(kind="nightly").order_by(runs.c.id)
    found: date | None = connection.scalar(query.limit(1))
    return found


def first_day_run(connection: Connection) -> date | None:
    """The earliest day that a night or a backfill has covered."""
    found: date | None = connection.scalar(select(func.min(runs.c.first_day)))
    return found


def future_day(connection: Connection, today: date) -> date | None:
    """The latest day that was run although it has not closed by `today`."""
    found: date | None = connection.scalar(select(func.max(runs.c.last_day)).where(runs.c.last_day >= today))
    return found
