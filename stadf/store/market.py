"""The figures that take a day's assets together: q-values, the counts by status, and the market."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, delete, func, select

from stadf.model.night import Breadth, DayCount
from stadf.model.records import Status
from stadf.model.spans import Span
from stadf.rules.market.day_totals import COUNTED, MarketDay, Tally
from stadf.rules.market.index import KNOWN_LEVELS, IndexDay
from stadf.store.db.bulk_insert import put
from stadf.store.db.series_keys import Config, packed_reason, to_reason
from stadf.store.db.snapshot_cache import once_per_snapshot
from stadf.store.judged_days import shown_in
from stadf.store.tables import day_counts, market_days, market_index, q_values, reports, verdicts


def save_q_values(
    connection: Connection, config: Config, window: int, span: Span, rows: Sequence[tuple[date, int, float]]
) -> None:
    days = q_values.c.day.between(span.first, span.last)
    connection.execute(delete(q_values).filter_by(config_id=config.id, window=window).where(days))
    put(connection, q_values, tuple(q_values.c.keys()), [(config.id, window, *row) for row in rows])


def index_end(connection: Connection) -> tuple[date | None, dict[date, float]]:
    """The last day of the stored index, and its latest levels."""
    levelled = select(market_index.c.day, market_index.c.level).where(market_index.c.level.is_not(None))
    latest = connection.execute(levelled.order_by(market_index.c.day.desc()).limit(KNOWN_LEVELS))
    return connection.scalar(select(func.max(market_index.c.day))), {row.day: row.level for row in latest}


def save_index(connection: Connection, days: Sequence[IndexDay]) -> None:
    put(connection, market_index, IndexDay._fields, days)


def drop_index(connection: Connection, first: date) -> None:
    connection.execute(delete(market_index).where(market_index.c.day >= first))


def load_index(connection: Connection, span: Span) -> dict[date, IndexDay]:
    rows = connection.execute(select(market_index).where(market_index.c.day.between(span.first, span.last)))
    return {row.day: IndexDay._make(row) for row in rows}


def marks_in(connection: Connection, config: Config, windows: Collection[int], span: Span) -> Sequence[Any]:
    """What `tally` reads of the assets' verdicts."""
    columns = verdicts.c["asset_id", "first_day", "last_day", "status", "cause", "surge", "no_odds"]
    return connection.execute(select(*columns).where(*shown_in(config, windows, span))).all()


def save_counts(connection: Connection, config: Config, tallies: Mapping[date, Tally]) -> None:
    rows = [(config.id, day, *tally.counts) for day, tally in tallies.items()]
    put(connection, day_counts, ("config_id", "day", *COUNTED), rows)


def save_market_days(connection: Connection, config: Config, days: Sequence[MarketDay]) -> None:
    rows = [
        (config.id, *d[:3], d.status.value, d.p_live, d.surging_share, *packed_reason(d.why)) for d in days
    ]
    put(connection, market_days, tuple(market_days.c.keys()), rows)


def load_market_days(connection: Connection, config_id: int, span: Span) -> list[MarketDay]:
    days = market_days.c.day.between(span.first, span.last)
    query = select(market_days).filter_by(config_id=config_id).where(days).order_by(market_days.c.day)
    return [
        MarketDay(day, members, level, Status(status), p_live, share, code and to_reason(code, facts))
        for _, day, members, level, status, p_live, share, code, facts in connection.execute(query)
    ]


def market_statuses_on_reported_days(connection: Connection, config_id: int) -> dict[date, Status]:
    query = select(market_days.c.day, market_days.c.status).filter_by(config_id=config_id)
    reported = market_days.c.day.in_(select(reports.c.day))
    return {day: Status(status) for day, status in connection.execute(query.where(reported))}


def breadth(connection: Connection, config: int, first: date, last: date) -> tuple[Breadth, ...]:
    counts = day_counts.c
    query = select(counts.day, counts.tested, counts.tested_alert, counts.watch).where(
        counts.config_id == config, counts.day.between(first, last)
    )
    return tuple(map(Breadth._make, connection.execute(query.order_by(counts.day))))


@once_per_snapshot
def configs_by_day(
    connection: Connection, preferred: int | None, only: date | None = None
) -> dict[date, int]:
    """The days and settings of `counts_by_day`, without the counts, and perhaps for `only` one day."""
    order = (day_counts.c.config_id == (preferred or 0)), day_counts.c.config_id
    query = select(day_counts.c.day, day_counts.c.config_id).order_by(*order)
    return dict(connection.execute(query if only is None else query.filter_by(day=only)).all())


def counts_by_day(connection: Connection, preferred: int | None) -> dict[date, tuple[int, DayCount]]:
    """Every stored day with the settings that speak for it: the preferred ones, or else the newest."""
    rows = sorted(
        connection.execute(select(day_counts)), key=lambda row: (row.config_id == preferred, row.config_id)
    )
    return {row.day: (row.config_id, _to_count(row)) for row in rows}


def load_day_count(connection: Connection, config_id: int, day: date) -> DayCount:
    return _to_count(connection.execute(select(day_counts).filter_by(config_id=config_id, day=day)).one())


def _to_count(row: Row[Any]) -> DayCount:
    return DayCount(row.day, {status: row._mapping[status.value] for status in Status})
