"""The judge stage: statuses, alerts, surges and odds from stored measurements, and each day's totals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import Connection

from stadf.job.compute.batches import OVERHEAD_DAYS, WorkItem, report_crash, work_through
from stadf.job.run.context import RunContext
from stadf.job.stages.day_totals import add_up_days
from stadf.job.stages.measure import save_measurements
from stadf.job.stages.pool import Pooled
from stadf.model.reason_text import in_words, why_untested
from stadf.model.spans import DAY, Span, holds, joined, within
from stadf.report.text.formats import counted
from stadf.rules.episodes.surges import surge_lookback
from stadf.rules.fall_odds import ODDS_LOOKBACK
from stadf.rules.judge import update_history
from stadf.rules.measure.samples import sample_lookback
from stadf.rules.prices.bad_prints import FARTHEST_NEIGHBOUR, PRINT_LOOKBACK
from stadf.rules.worker_messages import LEAD_IN_DAYS, Job, Update
from stadf.store.assets import MARKET, list_assets
from stadf.store.db.series_keys import Key
from stadf.store.measurements import drop_unused, load_coverage, load_measurements, save_opinions
from stadf.store.pending_work import add_pending_totals, clear_pending_verdicts, load_pending_verdicts
from stadf.store.prices import load_prices
from stadf.store.verdicts import first_unsettled, load_verdicts, save_latest, save_updates

# An alert or surge that ended this lately may have been ended by a bad print, which a new close undoes.
_UNSETTLED = timedelta(FARTHEST_NEIGHBOUR + 1)
# What judging a day costs, in tested days.
_DAY_WEIGHT = 0.4


@dataclass(frozen=True)
class Judgement:
    span: Span
    verdicts: int
    opinions: int
    lead_ins: int

    def __str__(self) -> str:
        counts = {"verdict": self.verdicts, "second opinion": self.opinions, "lead-in day": self.lead_ins}
        return ", ".join(counted(count, noun) for noun, count in counts.items())


def judge(run: RunContext, pooled: Pooled) -> Judgement:
    stage = _Judge(run, pooled)
    stage.run()
    add_up_days(run)
    return Judgement(pooled.watched.span, stage.verdicts, stage.opinions, stage.lead_ins)


class _Judge:
    def __init__(self, run: RunContext, pooled: Pooled) -> None:
        self._run, self._watched, self._method = run, pooled.watched, run.settings.method
        self.verdicts = self.opinions = self.lead_ins = 0
        with run.database.begin() as connection:
            self._assets = {asset.id: asset for asset in (MARKET, *list_assets(connection).values())}
            self._covered = load_coverage(connection, run.config.measure_id)
            pending = load_pending_verdicts(connection, run.config, run.settings.analysis.windows)
        self._pending = dict(sorted(pending.items()))
        self._in_any_window: defaultdict[int, list[Span]] = defaultdict(list)
        for key, spans in self._covered.items():
            self._in_any_window[key.asset_id] += spans
        self._counted: set[date] = set()

    def run(self) -> None:
        days = sum(map(self._days, self._pending))
        self._run.progress.start("Judging", days)
        total = _DAY_WEIGHT * days + OVERHEAD_DAYS * len(self._pending)
        work_through(self._run, self._work_items(), total, update_history, self._store)

    def _days(self, key: Key) -> int:
        return sum(map(len, within(self._covered.get(key, ()), Span(self._pending[key], date.max))))

    def _work_items(self) -> Iterator[WorkItem[Job]]:
        for key in self._pending:
            with self._run.database.begin() as connection:
                job = self._job(connection, key)
            yield WorkItem(key, job, _DAY_WEIGHT * len(job.measurements), self._days(key))

    def _job(self, connection: Connection, key: Key) -> Job:
        """Read no more history than the rules need, so that a night costs the same after ten years."""
        config, method, asset = self._run.config, self._method, self._assets[key.asset_id]
        first, covered = self._pending[key], self._covered.get(key, [])
        floor = first if holds(covered, first - DAY) else first - timedelta(LEAD_IN_DAYS)
        eve = floor - _UNSETTLED
        alert_from, surge_from = (
            min(opened or date.max, eve + DAY) for opened in first_unsettled(connection, config, key, eve)
        )
        replay_from = alert_from - timedelta(method.alerts.open_days - 1)
        watched = joined(self._in_any_window[asset.id])
        start = min(
            replay_from - timedelta(sample_lookback(key.window) + PRINT_LOOKBACK),
            floor - timedelta(ODDS_LOOKBACK),
            surge_from - timedelta(surge_lookback(method.surges)),
        )
        return Job(
            asset.name,
            key.window,
            method,
            load_prices(
                connection, asset.id, start, watched[-1].last if watched else first, asset.listing_events
            ),
            self._watched.span if asset.name in self._watched.problems else None,
            first,
            floor,
            load_verdicts(connection, config, key, replay_from),
            self._watched.problems.get(asset.name),
            covered,
            load_measurements(connection, config, key, replay_from),
            replay_from,
            None if asset is MARKET else surge_from,
            watched,
            asset.listing_events,
            describe=why_untested,
        )

    def _store(self, done: Sequence[tuple[WorkItem[Job], Update]]) -> None:
        config, level = self._run.config, self._method.level
        spans = {
            Span(v.first_day, v.last_day) for _, u in done for v in u.verdicts if v.first_day != v.last_day
        }
        days = {v.last_day for _, update in done for v in update.verdicts}.union(
            *map(Span.days, joined(spans))
        )
        latest = [(p.key, u.latest[0].last_day, in_words(*u.latest, level)) for p, u in done if u.latest]
        with self._run.database.begin() as connection:
            save_measurements(connection, config, [(item.key, update.measured) for item, update in done])
            save_opinions(
                connection, config, [(p.key, found) for p, update in done for found in update.opinions]
            )
            save_updates(
                connection, config, [(p.key, p.job.floor - _UNSETTLED, update) for p, update in done]
            )
            save_latest(connection, config, latest)
            for item, update in done:
                if (
                    update.verdicts
                    and item.job.stored
                    and update.verdicts[0].first_day <= item.job.stored[-1].last_day
                ):
                    drop_unused(connection, config, item.key, item.job.floor)
            add_pending_totals(connection, config, days - self._counted)
            clear_pending_verdicts(
                connection, config, [p.key for p, update in done if not update.measured.traceback]
            )
        self._counted |= days
        for item, update in done:
            report_crash(self._run, item.job.asset, update.measured)
            self.verdicts += len(update.verdicts)
            self.opinions += len(update.opinions)
            self.lead_ins += len(update.measured.profiles)
            self._run.summary.scored += len(update.measured.profiles) if item.key.asset_id != MARKET.id else 0
