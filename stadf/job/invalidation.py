"""What a change makes out of date. It holds under every set of settings, since a user may return to one."""

from collections.abc import Mapping
from datetime import date, timedelta

from sqlalchemy import Connection

from stadf.model.spans import DAY, within
from stadf.model.universe import Universe
from stadf.rules.worker_messages import LEAD_IN_DAYS
from stadf.store.market import drop_index, index_end
from stadf.store.measurements import load_coverage
from stadf.store.pending_work import add_pending_measurements, add_pending_pools, take_changed_prices
from stadf.store.settings_sets import configs_by_measure
from stadf.store.tables import MARKET_ID
from stadf.store.universe import load_universe


def invalidate_changed_prices(connection: Connection) -> None:
    """A price shapes its asset's later samples, and the index from the day the asset joined it."""
    if not (changed := take_changed_prices(connection)):
        return
    universe = load_universe(connection)
    founders = universe.nearest(date.min)
    in_index = [
        first if asset_id in founders else max(first, universe.spans[asset_id][0].first)
        for asset_id, first in changed.items()
        if asset_id in universe.spans
    ]
    _invalidate_measurements(
        connection, changed | _without_index(connection, min(in_index, default=date.max))
    )


def invalidate_universe(connection: Connection, old: Universe, new: Universe) -> None:
    """A day's universe shapes its own pooled figures, and the index from the next day on."""
    if not (days := old.differences(new)):
        return
    for measure_id, config_ids in configs_by_measure(connection).items():
        covered = {
            (key.window, span)
            for key, spans in load_coverage(connection, measure_id).items()
            for span in spans
        }
        touched = {(window, part) for window, span in covered for part in within(days, span)}
        add_pending_pools(connection, config_ids, touched)
    first = days[0].first + DAY if old.nearest(date.min) == new.nearest(date.min) else date.min
    _invalidate_measurements(connection, _without_index(connection, first))


def _without_index(connection: Connection, first: date) -> dict[int, date]:
    """Drop the index from `first`, for the pool stage to chain again. Returns the change to its prices."""
    end, _ = index_end(connection)
    if end is None or end < first:
        return {}
    drop_index(connection, first)
    return {MARKET_ID: first}


def _invalidate_measurements(connection: Connection, changed: Mapping[int, date]) -> None:
    for measure_id in configs_by_measure(connection) if changed else ():
        firsts = {
            key: max(changed[key.asset_id], spans[0].first - timedelta(LEAD_IN_DAYS))
            for key, spans in load_coverage(connection, measure_id).items()
            if changed.get(key.asset_id, date.max) <= spans[-1].last
        }
        add_pending_measurements(connection, measure_id, firsts)
