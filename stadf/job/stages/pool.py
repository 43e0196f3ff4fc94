"""The pool stage: the figures of a day's whole universe, which are its q-values and its index."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.universe import Watched
from stadf.job.stages.measure import Measures, measure_days
from stadf.model.spans import DAY, Span, holds, in_parts, joined, outside, within
from stadf.model.universe import Universe
from stadf.report.text.formats import counted
from stadf.rules.market.index import INDEX_LOOKBACK, chain_index
from stadf.rules.market.q_values import q_values
from stadf.store.assets import MARKET, list_assets
from stadf.store.db.series_keys import Key
from stadf.store.market import index_end, save_index, save_q_values
from stadf.store.measurements import Coverage, live_p_values, load_coverage
from stadf.store.pending_work import add_pending_totals, clear_pending_pools, load_pending_pools
from stadf.store.prices import first_price, load_prices
from stadf.store.universe import load_universe

# Asset-days held in memory at once.
MOST_CELLS = 250_000


@dataclass(frozen=True)
class Pooled:
    watched: Watched
    days: int
    index_days: int

    def __str__(self) -> str:
        return f"{counted(self.days, 'day')} pooled, {counted(self.index_days, 'day')} of the index chained"


def pool(run: RunContext, measures: Measures) -> Pooled:
    with run.database.begin() as connection:
        universe, covered = load_universe(connection), load_coverage(connection, run.config.measure_id)
    run.progress.start("Pooling the market")
    days = sum(_adjust(run, window, universe, covered) for window in run.settings.analysis.windows)
    chained = _chain(run, universe)
    asked = {}
    for window in run.settings.analysis.windows:
        key = Key(MARKET.id, window)
        measured = joined(
            {span for other, spans in covered.items() if other.window == window for span in spans}
        )
        watched = [part for span in universe.recorded for part in within(measured, span)]
        asked[key] = outside(watched, covered.get(key, ()))
    measure_days(run, [MARKET], asked, None)
    return Pooled(measures.watched, days, chained)


def _adjust(run: RunContext, window: int, universe: Universe, covered: Coverage) -> int:
    """Give the pending days their q-values. A day with no universe pools whichever assets were asked for."""
    with run.database.begin() as connection:
        pending = load_pending_pools(connection, run.config, window)
    for span in in_parts(pending, MOST_CELLS // max(1, len(covered))):
        with run.database.begin() as connection:
            by_day = defaultdict(list)
            for day, asset_id, p_live in live_p_values(connection, run.config, window, span):
                by_day[day].append((asset_id, p_live))
            rows = []
            for day, found in sorted(by_day.items()):
                members = universe.on(day)
                tested = [
                    (asset_id, p_live)
                    for asset_id, p_live in found
                    if (not members or asset_id in members)
                    and holds(covered.get(Key(asset_id, window), ()), day)
                ]
                adjusted = q_values([p_live for _, p_live in tested])
                rows += [(day, asset_id, q) for (asset_id, _), q in zip(tested, adjusted, strict=True)]
            save_q_values(connection, run.config, window, span, rows)
            add_pending_totals(connection, run.config, span.days())
    if pending:
        with run.database.begin() as connection:
            clear_pending_pools(connection, run.config, window)
    return sum(map(len, pending))


def _chain(run: RunContext, universe: Universe) -> int:
    """Carry the index on to the last day that has a universe. It starts with the first universe's prices."""
    if not universe.recorded:
        return 0
    with run.database.begin() as connection:
        assets = {asset.id: asset for asset in list_assets(connection).values()}
        end, _ = index_end(connection)
        if end is None:
            starts = (first_price(connection, asset_id) for asset_id in universe.nearest(date.min))
            end = min([universe.recorded[0].first, *filter(None, starts)]) - DAY
    pending = within([Span(end + DAY, date.max)], Span(date.min, universe.recorded[-1].last))
    names: dict[frozenset[int], frozenset[str]] = {}

    def watched(day: date) -> frozenset[str]:
        if (members := universe.nearest(day)) not in names:
            names[members] = frozenset(assets[asset_id].name for asset_id in members)
        return names[members]

    for span in in_parts(pending, max(4 * MOST_CELLS // len(universe.spans), INDEX_LOOKBACK)):
        since = span.first - timedelta(INDEX_LOOKBACK)
        members = frozenset().union(*{universe.nearest(day) for day in Span(since, span.last).days()})
        with run.database.begin() as connection:
            prices = {
                assets[id_].name: load_prices(connection, id_, since, span.last, assets[id_].listing_events)
                for id_ in members
            }
            save_index(
                connection, chain_index(prices, watched, span.first, span.last, index_end(connection)[1])
            )
    return sum(map(len, pending))
