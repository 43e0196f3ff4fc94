"""The measure stage: test every sample that is new or has changed, one asset and window at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from sqlalchemy import Connection

from stadf.job.compute.batches import OVERHEAD_DAYS, WorkItem, report_crash, work_through
from stadf.job.invalidation import invalidate_changed_prices
from stadf.job.run.context import RunContext
from stadf.job.stages.fetch.universe import Watched
from stadf.model.records import Cause
from stadf.model.spans import Span, holds, joined, outside, within
from stadf.report.text.formats import counted
from stadf.rules.measure.samples import sample_lookback
from stadf.rules.measure.series import measure_series
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK
from stadf.rules.worker_messages import Measured, Measuring
from stadf.store.assets import MARKET, Asset, list_assets
from stadf.store.db.series_keys import Config, Key
from stadf.store.measurements import Coverage, load_coverage, sample_hashes, save_coverage, save_measured
from stadf.store.pending_work import (
    add_pending_measurements,
    add_pending_pools,
    add_pending_verdicts,
    clear_pending_measurements,
    load_pending_measurements,
)
from stadf.store.prices import load_prices
from stadf.store.settings_sets import configs_by_measure
from stadf.store.universe import load_universe


@dataclass(frozen=True)
class Measures:
    """What the measure stage did for the watched assets."""

    watched: Watched
    tested: int

    def __str__(self) -> str:
        return f"{counted(self.tested, 'sample')} tested"


def measure(run: RunContext, watched: Watched) -> Measures:
    """A run of the whole watchlist also covers whatever else was in the universe of its days."""
    with run.database.begin() as connection:
        invalidate_changed_prices(connection)
        assets = list_assets(connection)
        members = load_universe(connection).spans if run.only is None else {}
        covered = load_coverage(connection, run.config.measure_id) if run.is_latest else {}
    asked = {
        asset.id: [watched.span]
        if asset.name in watched.problems
        else within(members.get(asset.id, ()), watched.span)
        for asset in assets.values()
    }
    days = {
        Key(id_, window): spans for id_, spans in asked.items() for window in run.settings.analysis.windows
    }
    # A night that is run again leaves alone what it had a close for. A changed price is pending anyway.
    night = watched.span
    closed = {
        a.id for a in assets.values() if a.last_price == night.first == night.last and not a.listing_events
    }
    days |= {key: [] for key in days if key.asset_id in closed and holds(covered.get(key, ()), night.last)}
    tested = measure_days(run, list(assets.values()), days, "Scoring")
    run.summary.scored += tested
    return Measures(watched, tested)


def measure_days(
    run: RunContext, assets: Sequence[Asset], asked: Mapping[Key, list[Span]], label: str | None
) -> int:
    """Measure the days asked for, and any that changed prices have outdated. Returns how many were tested."""
    return _Measure(run, {asset.id: asset for asset in assets}, asked).run(label)


def save_measurements(connection: Connection, config: Config, found: Sequence[tuple[Key, Measured]]) -> None:
    """A day whose tests failed stays pending."""
    save_measured(connection, config, found)
    failed = {
        key: min(days)
        for key, measured in found
        if measured.traceback
        and (days := [d for d, m in measured.measurements.items() if m.cause is Cause.FAILED])
    }
    add_pending_measurements(connection, config.measure_id, failed)


class _Measure:
    def __init__(self, run: RunContext, assets: Mapping[int, Asset], asked: Mapping[Key, list[Span]]) -> None:
        self._run, self._assets, self._asked, self._tested = run, assets, asked, 0
        with run.database.begin() as connection:
            self._covered = load_coverage(connection, run.config.measure_id)
            self._sharing = configs_by_measure(connection)[run.config.measure_id]
            pending = load_pending_measurements(connection, run.config, run.settings.analysis.windows)
        self._firsts = {
            key: min([pending.get(key, date.max), *(span.first for span in spans)])
            for key, spans in asked.items()
            if spans or key in pending
        }

    def run(self, label: str | None) -> int:
        days = sum(len(span) for key in self._firsts for span in self._asked[key])
        if label:
            self._run.progress.start(label, days)
        total = days + OVERHEAD_DAYS * len(self._firsts)
        work_through(self._run, self._work_items(), total, measure_series, self._store)
        return self._tested

    def _work_items(self) -> Iterator[WorkItem[Measuring]]:
        method = self._run.settings.method
        for key, first in self._firsts.items():
            asset = self._assets[key.asset_id]
            spans = within(self._after(key), Span(first, date.max))
            start, last = (
                first - timedelta(sample_lookback(key.window) + PRINT_LOOKBACK),
                spans[-1].last if spans else first,
            )
            with self._run.database.begin() as connection:
                prices = load_prices(connection, asset.id, start, last, asset.listing_events)
                stored = sample_hashes(connection, self._run.config, key, first)
            job = Measuring(asset.name, key.window, method, prices, spans, stored)
            priced = int(np.count_nonzero(prices.days >= np.datetime64(first)))
            # A stored day is only compared with its prices.
            weight = max(priced - 0.9 * len(stored), 0)
            yield WorkItem(key, job, weight, sum(map(len, self._asked[key])))

    def _after(self, key: Key) -> list[Span]:
        return joined([*self._covered.get(key, ()), *self._asked[key]])

    def _store(self, done: Sequence[tuple[WorkItem[Measuring], Measured]]) -> None:
        config = self._run.config
        covered: Coverage = {item.key: self._after(item.key) for item, _ in done}
        changed: set[tuple[int, Span]] = set()
        for (key, job, *_), measured in done:
            spans = outside(self._asked[key], self._covered.get(key, ()))
            if days := [*measured.measurements, *measured.current]:
                spans += within(job.spans, Span(min(days), max(days)))
            changed.update((key.window, span) for span in spans if key.asset_id != MARKET.id)
            self._tested += len(measured.profiles)
            report_crash(self._run, job.asset, measured)
        with self._run.database.begin() as connection:
            clear_pending_measurements(connection, config, covered)
            save_measurements(connection, config, [(item.key, measured) for item, measured in done])
            save_coverage(connection, config.measure_id, self._covered, covered)
            add_pending_pools(connection, self._sharing, changed)
            add_pending_verdicts(connection, self._sharing, {key: self._firsts[key] for key in covered})
