"""Read verdicts together with the measurements that they rest on."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, Table, bindparam, func, literal, select, tuple_

from stadf.model.night import Evidence
from stadf.model.records import FIGURES, Cause, Measurement, Result, Status, Verdict
from stadf.model.spans import Span
from stadf.rules.status import full_reason
from stadf.store.db.series_keys import Config, Key, of_series, series
from stadf.store.measurements import MEASUREMENT_COLUMNS, to_measurement
from stadf.store.tables import (
    MARKET_ID,
    assets,
    configs,
    coverage,
    measurements,
    profiles,
    q_values,
    verdicts,
)
from stadf.store.verdicts import VERDICT_COLUMNS, to_verdict

_V = verdicts.c
_LATER = verdicts.alias("later")


class Standing(NamedTuple):
    """What is needed of a verdict to set it beside the others of its day."""

    asset_id: int
    window: int
    status: Status
    fall_odds: float | None


class Judged(NamedTuple):
    """One stored verdict. It has no measurement if its days have no close."""

    config_id: int
    asset_id: int
    window: int
    q_live: float | None
    verdict: Verdict
    measurement: Measurement | None

    def result(self, day: date, level: float) -> Result:
        """Figures that other settings had computed later stay out: this verdict did not see them."""
        verdict, found = self.verdict, self.measurement
        reason = full_reason(verdict, found, level)
        head = day, self.window, verdict.status, reason, verdict.sample_hash, verdict.cause, verdict.lead_in
        if found is None:
            return Result(*head)
        figures: dict[str, Any] = {name: getattr(found, name) for name in FIGURES}
        if verdict.cause:
            return Result(*head, **{name: figures[name] for name in _OF_SAMPLE})
        if not verdict.is_flagged:
            figures.update(p_sadf_b=None, p_sbz=None, p_sign_union=None)
        return Result(*head, **figures, q_live=self.q_live)


_OF_SAMPLE = ("close", "sample_start", "sample_size", "missing_days", "break_day")


def behind_verdict(table: Table) -> ColumnElement[bool]:
    """Joins the measurement or the profile that a verdict rests on, given `configs`."""
    mine = (table.c.measure_id == configs.c.measure_id) & (table.c.day == _V.last_day)
    for name in ("asset_id", "window", "sample_hash"):
        mine &= table.c[name] == _V[name]
    return mine


WITH_CONFIG = verdicts.join(configs, configs.c.id == _V.config_id)
_MEASURED = WITH_CONFIG.outerjoin(measurements, behind_verdict(measurements))
_SAME_Q = [q_values.c[name] == _V[name] for name in ("config_id", "window", "asset_id")]
JUDGED: Select[Any] = select(
    _V.config_id, _V.asset_id, _V.window, q_values.c.q_live, *VERDICT_COLUMNS, *MEASUREMENT_COLUMNS
).select_from(
    _MEASURED.outerjoin(q_values, (q_values.c.day == _V.last_day) & _SAME_Q[0] & _SAME_Q[1] & _SAME_Q[2])
)
_EVIDENCE = (
    select(_V.first_day, _V.last_day, _V.status, _V.cause, *measurements.c["p_live", "p_corrected"])
    .select_from(_MEASURED)
    .where(of_series(verdicts), _V.last_day >= bindparam("first"), _V.first_day <= bindparam("last"))
    .order_by(_V.last_day)
)
_PROFILE = select(profiles.c.packed).where(
    of_series(profiles), profiles.c.day == bindparam("on"), profiles.c.sample_hash == bindparam("hash")
)


def to_judged(row: Sequence[Any]) -> Judged:
    split = 4 + len(VERDICT_COLUMNS)
    measurement = to_measurement(row[split:]) if row[split] else None
    return Judged(row[0], row[1], row[2], row[3], to_verdict(row[4:split]), measurement)


def shown_in(
    config: Config, windows: Collection[int], span: Span, *, market: bool = False
) -> list[ColumnElement[bool]]:
    """The verdicts of every asset, or of the market, on some days. Lead-ins are left out."""
    # Naming the assets and the windows lets the primary key find the days.
    whose = _V.asset_id == MARKET_ID if market else _V.asset_id.in_(select(assets.c.id))
    days = _V.last_day >= span.first, _V.first_day <= span.last
    return [_V.config_id == config.id, whose, _V.window.in_(windows), *days, ~_V.lead_in]


def judged_in(
    connection: Connection, config: Config, windows: Collection[int], span: Span, *, market: bool = False
) -> list[Judged]:
    return _in_order(connection.execute(JUDGED.where(*shown_in(config, windows, span, market=market))))


def judged_on(
    connection: Connection,
    config: Config,
    windows: Collection[int],
    day: date,
    only: Collection[int] | None = None,
) -> list[Judged]:
    """One day's verdicts of every asset, or of those whose ids are in `only`."""
    return _in_order(_rows_on(connection, JUDGED, config, windows, day, only))


def standings_on(
    connection: Connection, config: Config, windows: Collection[int], day: date
) -> list[Standing]:
    """The same rows as `judged_on` gives, in a fraction of the time."""
    rows = _rows_on(connection, select(*_V[Standing._fields]), config, windows, day)
    return [Standing(asset_id, window, Status(status), odds) for asset_id, window, status, odds in rows]


def _rows_on(
    connection: Connection,
    query: Select[Any],
    config: Config,
    windows: Collection[int],
    day: date,
    only: Collection[int] | None = None,
) -> Iterator[Sequence[Any]]:
    """Each series' next row is found by its key. A range of days would scan all its later rows too."""
    later = _LATER.c
    for window in set(windows):
        own = later.config_id == config.id, later.asset_id == assets.c.id, later.window == window
        next_row = select(func.min(later.last_day)).where(*own, later.last_day >= day).scalar_subquery()
        keys = select(assets.c.id, literal(window), next_row)
        keys = keys if only is None else keys.where(assets.c.id.in_(only))
        found = tuple_(_V.asset_id, _V.window, _V.last_day).in_(keys)
        chosen = _V.config_id == config.id, found, _V.first_day <= day, ~_V.lead_in
        yield from connection.execute(query.where(*chosen)).all()


def _in_order(rows: Iterable[Sequence[Any]]) -> list[Judged]:
    return sorted(map(to_judged, rows), key=lambda row: (row.asset_id, row.window, row.verdict.last_day))


def load_peg_closes(connection: Connection, config: Config, window: int, day: date) -> dict[str, float]:
    """By name, the day's close of each asset that is a peg by its name or by its prices."""
    query = select(assets.c.name, measurements.c.close).select_from(
        _MEASURED.join(assets, assets.c.id == _V.asset_id)
    )
    chosen = (
        _V.config_id == config.id,
        _V.window == window,
        _V.last_day == day,
        _V.no_odds == Cause.PEGGED.value,
    )
    return dict(connection.execute(query.where(*chosen, measurements.c.close > 0)).all())


def stored_windows(connection: Connection, config: Config) -> list[int]:
    query = select(coverage.c.window).filter_by(measure_id=config.measure_id).distinct()
    return list(connection.scalars(query))


def load_evidence(connection: Connection, config: Config, key: Key, span: Span) -> tuple[Evidence, ...]:
    rows = connection.execute(_EVIDENCE, series(config, key, first=span.first, last=span.last))
    return tuple(
        Evidence(day, Status(status), None if cause else p_live, None if cause else p_corrected)
        for first, last, status, cause, p_live, p_corrected in rows
        for day in ([last] if first == last else Span(max(first, span.first), min(last, span.last)).days())
    )


def load_profile(connection: Connection, config: Config, key: Key, result: Result) -> bytes | None:
    packed: bytes | None = connection.scalar(
        _PROFILE, series(config, key, on=result.day, hash=result.sample_hash)
    )
    return None if result.cause else packed
