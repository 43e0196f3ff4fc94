"""Write and read measurements, their variance profiles, and the days that they cover."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from sqlalchemy import Connection, bindparam, delete, exists, select, update

from stadf.model.records import FIGURES, Cause, Measurement
from stadf.model.spans import Span
from stadf.rules.worker_messages import Measured
from stadf.store.db.bulk_insert import put
from stadf.store.db.day_ranges import replace_ranges
from stadf.store.db.series_keys import Config, Key, of_series, packed_reason, series, to_reason
from stadf.store.tables import assets, configs, coverage, measurements, profiles, verdicts

Coverage = dict[Key, list[Span]]

_M = measurements.c
_figures_of = attrgetter(*FIGURES)
_NAMES = ("day", "window", "sample_hash", "cause", "reason", "facts", *FIGURES)
MEASUREMENT_COLUMNS = [_M[name] for name in _NAMES]
_SINCE = of_series(measurements) & (_M.day >= bindparam("first"))
_ON_DAY = of_series(measurements) & (_M.day == bindparam("on"))
_HASHES = select(_M.day, _M.sample_hash, _M.cause, _M.superseded).where(_SINCE)
_CURRENT = select(*MEASUREMENT_COLUMNS).where(_SINCE, ~_M.superseded)
_SUPERSEDE = update(measurements).where(_ON_DAY).values(superseded=_M.sample_hash != bindparam("hash"))
_OPINIONS = (
    update(measurements)
    .where(_ON_DAY, _M.sample_hash == bindparam("hash"))
    .values(p_sadf_b=bindparam("a"), p_sbz=bindparam("b"), p_sign_union=bindparam("c"))
)
_IS_JUDGED = exists().where(
    verdicts.c.config_id.in_(select(configs.c.id).where(configs.c.measure_id == bindparam("measure"))),
    *(verdicts.c[name] == _M[name] for name in ("asset_id", "window", "sample_hash")),
    verdicts.c.last_day == _M.day,
)
_UNUSED = select(_M.day, _M.sample_hash).where(_SINCE, _M.superseded, ~_IS_JUDGED)


def to_measurement(row: Sequence[Any]) -> Measurement:
    day, window, sample_hash, cause, code, facts, *figures = row
    return Measurement(
        day, window, sample_hash, cause and Cause(cause), code and to_reason(code, facts), *figures
    )


def sample_hashes(
    connection: Connection, config: Config, key: Key, first: date
) -> dict[date, dict[str, bool]]:
    """Those of each measured day from `first`. One that failed is left blank, so that it is tried again."""
    found: defaultdict[date, dict[str, bool]] = defaultdict(dict)
    for day, sample_hash, cause, superseded in connection.execute(_HASHES, series(config, key, first=first)):
        found[day]["" if cause == Cause.FAILED else sample_hash] = not superseded
    return dict(found)


def load_measurements(connection: Connection, config: Config, key: Key, first: date) -> list[Measurement]:
    return list(map(to_measurement, connection.execute(_CURRENT, series(config, key, first=first)).all()))


def save_measured(connection: Connection, config: Config, found: Iterable[tuple[Key, Measured]]) -> None:
    rows, packed, current = [], [], []
    for key, measured in found:
        for day, m in measured.measurements.items():
            cause = m.cause and m.cause.value
            sample = m.day, m.window, m.sample_hash, cause, *packed_reason(m.why)
            rows.append((config.measure_id, key.asset_id, False, *sample, *_figures_of(m)))
            if profile := measured.profiles.get(day):
                packed.append((config.measure_id, *key, day, m.sample_hash, profile))
        current += [series(config, key, on=day, hash=digest) for day, digest in measured.current.items()]
    put(connection, measurements, ("measure_id", "asset_id", "superseded", *_NAMES), rows)
    put(connection, profiles, tuple(profiles.c.keys()), packed)
    if current:
        connection.execute(_SUPERSEDE, current)


def save_opinions(connection: Connection, config: Config, found: Iterable[tuple[Key, Measurement]]) -> None:
    rows = [
        series(config, key, on=m.day, hash=m.sample_hash, a=m.p_sadf_b, b=m.p_sbz, c=m.p_sign_union)
        for key, m in found
    ]
    if rows:
        connection.execute(_OPINIONS, rows)


def drop_unused(connection: Connection, config: Config, key: Key, first: date) -> None:
    """Delete the superseded measurements that no verdict rests on, under any settings."""
    unused = connection.execute(_UNUSED, series(config, key, first=first))
    if rows := [series(config, key, on=day, hash=sample_hash) for day, sample_hash in unused]:
        for table in (measurements, profiles):
            same = table.c.day == bindparam("on"), table.c.sample_hash == bindparam("hash")
            connection.execute(delete(table).where(of_series(table), *same), rows)


def live_p_values(
    connection: Connection, config: Config, window: int, span: Span
) -> Sequence[tuple[date, int, float]]:
    """The day, asset id and `p_live` of each tested asset-day."""
    query = select(_M.day, _M.asset_id, _M.p_live).where(
        _M.measure_id == config.measure_id,
        # Naming the assets lets the primary key find the days.
        _M.asset_id.in_(select(assets.c.id)),
        _M.window == window,
        _M.day.between(span.first, span.last),
        _M.p_live.is_not(None),
        ~_M.superseded,
    )
    return list(map(tuple, connection.execute(query)))


def load_coverage(connection: Connection, measure_id: int) -> Coverage:
    """The days of each series that runs have asked for."""
    found: Coverage = {}
    query = select(coverage).filter_by(measure_id=measure_id).order_by(coverage.c.last_day)
    for _, asset_id, window, first, last in connection.execute(query):
        found.setdefault(Key(asset_id, window), []).append(Span(first, last))
    return found


def save_coverage(connection: Connection, measure_id: int, old: Coverage, new: Coverage) -> None:
    """Only the series in `new` are written."""
    before = {(measure_id, *key): old.get(key, []) for key in new}
    replace_ranges(connection, coverage, before, {(measure_id, *key): spans for key, spans in new.items()})
