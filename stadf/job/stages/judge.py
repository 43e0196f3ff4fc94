"""The judge stage: statuses, episodes and odds from stored measurements, and each day's totals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import Connection

from stadf.job.compute.batches import OVERHEAD_DAYS, WorkItem, report_crash, work_through
from stadf.job.run.context import RunContext
from stadf.job.stages.day_totals import add_up_days
from stadf.job.stages.measure import save_measurements
from stadf.job.stages.pool import Pooled
from stadf.model.episodes import ALERT, EpisodeReplay
from stadf.model.spans import DAY, Span, holds, joined, within
from stadf.report.text.formats import counted
from stadf.report.text.reasons import in_words
from stadf.rules.episodes.kinds import PRICE_RULES
from stadf.rules.fall_odds import ODDS_LOOKBACK
from stadf.rules.judge import judge_series
from stadf.rules.measure.samples import sample_lookback
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK
from stadf.rules.status import full_reason
from stadf.rules.worker_messages import LEAD_IN_DAYS, UNDO_PERIOD, JudgeInput, JudgeOutput
from stadf.store.assets import MARKET, list_assets
from stadf.store.db.series_keys import Key
from stadf.store.episodes import earliest_openings, save_episodes
from stadf.store.measurements import drop_unused, load_coverage, load_measurements, save_opinions
from stadf.store.pending_work import add_pending_totals, clear_pending_verdicts, load_pending_verdicts
from stadf.store.prices import load_prices
from stadf.store.verdicts import load_verdicts, save_latest, save_verdicts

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
        # Every window finds the episodes that need only prices. The one that goes back furthest stores them.
        latest_first = sorted(pending, key=self._rewrite_from, reverse=True)
        self._leading = {key.asset_id: key for key in latest_first}

    def _rewrite_from(self, key: Key) -> date:
        """The first day whose verdict may change. A span that starts afresh may need a lead-in."""
        first = self._pending[key]
        return first if holds(self._covered.get(key, []), first - DAY) else first - timedelta(LEAD_IN_DAYS)

    def run(self) -> None:
        days = sum(map(self._days, self._pending))
        self._run.progress.start("Judging", days)
        total = _DAY_WEIGHT * days + OVERHEAD_DAYS * len(self._pending)
        work_through(self._run, self._work_items(), total, judge_series, self._store)

    def _days(self, key: Key) -> int:
        return sum(map(len, within(self._covered.get(key, ()), Span(self._pending[key], date.max))))

    def _work_items(self) -> Iterator[WorkItem[JudgeInput]]:
        for key in self._pending:
            with self._run.database.begin() as connection:
                job = self._input(connection, key)
            yield WorkItem(key, job, _DAY_WEIGHT * len(job.measurements), self._days(key))

    def _input(self, connection: Connection, key: Key) -> JudgeInput:
        """Read no more history than the rules need, so that a night costs the same after ten years."""
        config, method, asset = self._run.config, self._method, self._assets[key.asset_id]
        rewrite_from, is_index = self._rewrite_from(key), asset is MARKET
        rules = {kind: rule for kind, rule in PRICE_RULES.items() if rule.on_index or not is_index}
        watched = joined(self._in_any_window[asset.id])
        episodes_from = self._episodes_from(connection, key, rules, watched)
        replay_from = episodes_from[ALERT] - timedelta(method.alerts.open_days - 1)
        first_price = min(
            replay_from - timedelta(sample_lookback(key.window) + PRINT_LOOKBACK),
            rewrite_from - timedelta(ODDS_LOOKBACK),
            *(episodes_from[kind] - timedelta(rule.lookback(method)) for kind, rule in rules.items()),
        )
        last_price = watched[-1].last if watched else self._pending[key]
        return JudgeInput(
            asset=asset.name,
            window=key.window,
            method=method,
            prices=load_prices(connection, asset.id, first_price, last_price, asset.listing_events),
            asked=self._watched.span if asset.name in self._watched.problems else None,
            check_from=self._pending[key],
            rewrite_from=rewrite_from,
            stored=load_verdicts(connection, config, key, replay_from),
            problem=self._watched.problems.get(asset.name),
            covered=self._covered.get(key, []),
            measurements=load_measurements(connection, config, key, replay_from),
            replay_from=replay_from,
            episodes_from=episodes_from,
            with_odds=not is_index,
            watched=watched,
            listing_events=asset.listing_events,
        )

    def _episodes_from(
        self, connection: Connection, key: Key, price_kinds: Iterable[str], watched: Sequence[Span]
    ) -> dict[str, date]:
        """By kind, a day from which its rule can be replayed as if no episode were open."""
        recent = self._rewrite_from(key) - UNDO_PERIOD
        # An episode that ended before its asset was watched is not stored, so start where the first run did.
        start = next((span.first for span in watched if span.last >= recent), recent)
        early = recent if start <= recent else min(recent, start - timedelta(LEAD_IN_DAYS) - UNDO_PERIOD)
        opened = {
            day: earliest_openings(connection, self._run.config.id, key, day) for day in {recent, early}
        }
        since = {ALERT: recent} | dict.fromkeys(price_kinds, early)
        return {kind: min(opened[day].get(kind, date.max), day + DAY) for kind, day in since.items()}

    def _episodes(
        self, done: Sequence[tuple[WorkItem[JudgeInput], JudgeOutput]]
    ) -> Iterator[tuple[int, EpisodeReplay]]:
        for item, output in done:
            for replay in output.episodes:
                if replay.window or item.key == self._leading[item.key.asset_id]:
                    yield item.key.asset_id, replay

    def _store(self, done: Sequence[tuple[WorkItem[JudgeInput], JudgeOutput]]) -> None:
        config, level = self._run.config, self._method.level
        spans = {
            Span(v.first_day, v.last_day) for _, u in done for v in u.verdicts if v.first_day != v.last_day
        }
        days = {v.last_day for _, output in done for v in output.verdicts}.union(
            *map(Span.days, joined(spans))
        )
        latest = [
            (p.key, u.latest[0].last_day, in_words(full_reason(*u.latest, level)))
            for p, u in done
            if u.latest
        ]
        with self._run.database.begin() as connection:
            save_measurements(connection, config, [(item.key, output.measured) for item, output in done])
            save_opinions(
                connection, config, [(p.key, found) for p, output in done for found in output.opinions]
            )
            save_verdicts(connection, config, [(item.key, output) for item, output in done])
            save_episodes(connection, config.id, list(self._episodes(done)))
            save_latest(connection, config, latest)
            for item, output in done:
                if (
                    output.verdicts
                    and item.job.stored
                    and output.verdicts[0].first_day <= item.job.stored[-1].last_day
                ):
                    drop_unused(connection, config, item.key, item.job.rewrite_from)
            add_pending_totals(connection, config, days - self._counted)
            clear_pending_verdicts(
                connection, config, [p.key for p, output in done if not output.measured.traceback]
            )
        self._counted |= days
        for item, output in done:
            report_crash(self._run, item.job.asset, output.measured)
            self.verdicts += len(output.verdicts)
            self.opinions += len(output.opinions)
            self.lead_ins += len(output.measured.profiles)
            self._run.summary.scored += len(output.measured.profiles) if item.key.asset_id != MARKET.id else 0
