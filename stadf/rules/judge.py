"""Judge one asset and window: replay the rules over its measurements, and see which verdicts change."""

from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from stadf.model.episodes import ALERT, DEPEG, SURGE, EpisodeReplay, EpisodeState
from stadf.model.records import Cause, Measurement, Reason, Status, Verdict
from stadf.model.spans import DAY, Span, joined, within
from stadf.rules.episodes.alerts import MOST_UNTESTED_DAYS, follow_alerts, is_weak
from stadf.rules.episodes.kinds import PRICE_RULES
from stadf.rules.episodes.replay import EpisodeLog
from stadf.rules.fall_odds import odds_by_day
from stadf.rules.measure.sample_tests import second_opinions, untested
from stadf.rules.measure.series import crashed, measure_sample
from stadf.rules.prices.listing_events import days_of, life_on
from stadf.rules.prices.peg_levels import pegged_days
from stadf.rules.status import is_rising, judge
from stadf.rules.worker_messages import LEAD_IN_DAYS, JudgeInput, JudgeOutput, Measured


def judge_series(job: JudgeInput) -> JudgeOutput:
    """A pure function: the same input gives the same output on any machine, in any order."""
    return _SeriesJudge(job).output()


class SeriesTrial(NamedTuple):
    """What one set of thresholds finds in a series.

    On a `notable` day the status is news if it is new: a watch for a live rise, or a failure to test.
    """

    episodes: list[EpisodeReplay]
    statuses: dict[date, Status]
    notable: set[date]


def try_series(job: JudgeInput) -> SeriesTrial:
    """The episodes and statuses that `judge_series` would find, without the cost of verdicts and odds."""
    return _SeriesJudge(job).trial()


class _SeriesJudge:
    def __init__(self, job: JudgeInput) -> None:
        self.job, self.sampler, self.measured = job, job.sampler(), Measured()
        self.known = {measurement.day: measurement for measurement in job.measurements}
        self.spans = joined([*job.covered, *([job.asked] if job.asked else [])])
        replayed = Span(job.replay_from, date.max)
        self.shown = {day for span in within(self.spans, replayed) for day in span.days()}
        self.stored = {
            day: verdict
            for verdict in job.stored
            for span in within([Span(verdict.first_day, verdict.last_day)], replayed)
            for day in span.days()
        }
        # A long delisting has thousands of days alike, so they share one measurement, dated by the first.
        self.blanks: dict[tuple[str, str], Measurement] = {}
        self.seen = {day: self._measurement(day) for day in sorted(self.shown.union(self.stored))}

    def _replay(self) -> tuple[list[date], EpisodeLog, dict[str, EpisodeLog]]:
        """The days that the rules saw, the log of alerts, and that of each other kind."""
        job = self.job
        for span in self.spans:
            if span.first >= job.check_from:
                self._lead_in(span.first)
        days = sorted(self.seen)
        stops = days_of(job.listing_events, "delisted")
        alerts = follow_alerts(
            self._dated(days), job.method.alerts, bad_prints=self.sampler.bad_prints, stops=stops
        )
        logs = {kind: self._follow(kind, stops) for kind in job.episodes_from if kind in PRICE_RULES}
        return days, alerts, logs

    def _episodes(
        self, days: list[date], alerts: EpisodeLog, logs: dict[str, EpisodeLog]
    ) -> list[EpisodeReplay]:
        job = self.job
        first, last = job.episodes_from.get(ALERT, job.replay_from), max(days, default=job.replay_from)
        own = EpisodeReplay(ALERT, first, last, alerts.versions, window=job.window)
        return [own, *(self._while_watched(kind, log) for kind, log in logs.items())]

    def trial(self) -> SeriesTrial:
        days, alerts, logs = self._replay()
        method, statuses, notable = self.job.method, {}, set()
        for day in self.shown.intersection(days):
            found = self.seen[day]
            status = statuses[day] = judge(found, alerts.open_on.get(day), method.level)[0]
            if (status is Status.WATCH and is_rising(found, method)) or (
                status is Status.UNTESTED and found.cause not in (Cause.SHORT, Cause.PEGGED)
            ):
                notable.add(day)
        return SeriesTrial(self._episodes(days, alerts, logs), statuses, notable)

    def output(self) -> JudgeOutput:
        job = self.job
        days, alerts, logs = self._replay()
        surges, depegs = (logs.get(kind, EpisodeLog()).open_on for kind in (SURGE, DEPEG))
        kept = [
            v._replace(last_day=min(v.last_day, job.rewrite_from - DAY))
            for v in job.stored
            if v.first_day < job.rewrite_from
        ]
        due = [day for day in days if day >= job.rewrite_from]
        judged = self._judged(due, alerts.open_on, surges, self._odds(due, depegs))
        verdicts = _merged([*kept, *judged])
        old = {verdict.last_day: verdict for verdict in job.stored}
        changed = [verdict for verdict in verdicts if verdict != old.pop(verdict.last_day, None)]
        opinions = self._opinions(verdict.last_day for verdict in verdicts if verdict.is_flagged)
        latest = (verdicts[-1], self.seen.get(verdicts[-1].last_day)) if verdicts else None
        return JudgeOutput(
            verdicts=changed,
            dropped=list(old),
            episodes=self._episodes(days, alerts, logs),
            latest=latest,
            measured=self.measured,
            opinions=opinions,
        )

    def _measurement(self, day: date) -> Measurement:
        if found := self.known.get(day):
            return found
        job, sample = self.job, self.sampler.blank(day)
        if sample is None:
            return measure_sample(job, self.sampler.cut(day), self.measured)
        cause, why, asked = sample.cause, sample.why, job.asked is not None and day in job.asked
        old = self.stored.get(day)
        life, since = life_on(job.listing_events, day) if job.listing_events else ("listed", None)
        if life != "listed":
            why = Reason(life, {"since": str(since)})
        elif asked and job.problem:
            cause, why = Cause.FAILED, Reason("download", {"problem": job.problem})
        elif not asked and old and old.sample_hash == sample.digest:
            cause, why = old.cause, old.reason
        key = sample.digest, "" if why is sample.why else repr(why)
        if key not in self.blanks:
            self.blanks[key] = untested(sample, job.window, cause, why)
        return self.blanks[key]

    def _lead_in(self, first: date) -> None:
        """Measure backwards until no alert can have been open, so that `first` gets its true status."""
        rule = self.job.method.alerts
        weak = blind = 0
        for back in range(1, LEAD_IN_DAYS + 1):
            day = first - timedelta(back)
            if day in self.shown or day < self.job.rewrite_from:
                return
            sample = self.sampler.cut(day)
            if sample.cause in (Cause.SHORT, Cause.NO_PRICES):
                return
            found = self.seen[day] = self.seen.get(day) or self._measurement(day)
            weak = weak + 1 if is_weak(found, rule) else 0
            blind = blind + 1 if found.cause else 0
            if weak >= rule.fade_days or blind > MOST_UNTESTED_DAYS:
                return

    def _dated(self, days: list[date]) -> Iterator[Measurement]:
        """The days that the alert rule can act on: an alert does not outlast a month with no close."""
        blind = 0
        for day in days:
            found = self.seen[day]
            blind = blind + 1 if found.close is None else 0
            if not blind:
                yield found
            elif blind <= MOST_UNTESTED_DAYS + 1:
                yield found._replace(day=day)

    def _replayed(self, kind: str) -> Span:
        job = self.job
        return Span(job.episodes_from[kind], job.watched[-1].last if job.watched else date.min)

    def _follow(self, kind: str, stops: tuple[date, ...]) -> EpisodeLog:
        job, rule = self.job, PRICE_RULES[kind]
        if not job.watched:
            return EpisodeLog()
        return rule.follow(job.prices, job.method, self._replayed(kind), asset=job.asset, stops=stops)

    def _while_watched(self, kind: str, log: EpisodeLog) -> EpisodeReplay:
        """Leave out the episodes that came and went while nobody watched the asset."""
        span, versions = self._replayed(kind), log.versions
        ends = {v.state.opened: v.state.closed or v.known_until or date.max for v in versions}
        seen = {opened for opened, last in ends.items() if within(self.job.watched, Span(opened, last))}
        return EpisodeReplay(kind, span.first, span.last, [v for v in versions if v.state.opened in seen])

    def _odds(self, days: list[date], depegged: Container[date]) -> dict[date, float | Cause]:
        """A peg has none, even one that wobbles or has failed: its calm says nothing of its danger."""
        job, max_gap = self.job, self.job.method.max_gap
        if not (days and job.with_odds):
            return {}
        odds = odds_by_day(job.prices, max_gap, days[0], currency=job.currency)
        pegged = pegged_days(job.prices, job.asset, max_gap)
        return odds | {day: Cause.PEGGED for day in odds if day in pegged or day in depegged}

    def _judged(
        self,
        days: list[date],
        alerts: Mapping[date, EpisodeState],
        surges: Mapping[date, EpisodeState],
        odds: Mapping[date, float | Cause],
    ) -> Iterator[Verdict]:
        job = self.job
        for first, last in self._stretches(days, alerts, surges):
            found, alert, chance = self.seen[first], alerts.get(first), odds.get(first, Cause.NO_PRICES)
            status, reason = judge(found, alert, job.method.level)
            yield Verdict(
                first_day=first,
                last_day=last,
                status=status,
                reason=reason,
                sample_hash=found.sample_hash,
                cause=found.cause,
                lead_in=first not in self.shown,
                alert_since=alert.opened if alert else None,
                surge=first in surges,
                fall_odds=None if isinstance(chance, Cause) else chance,
                no_odds=chance if isinstance(chance, Cause) else None,
            )

    def _stretches(
        self, days: list[date], alerts: Mapping[date, EpisodeState], surges: Mapping[date, EpisodeState]
    ) -> list[list[date]]:
        """The first and last of each run of days that are sure to get the same verdict."""
        found: list[list[date]] = []
        before = None
        for day in days:
            plain = self.seen[day] if day in self.shown and day not in alerts and day not in surges else None
            if plain is not None and plain is before and day - found[-1][1] == DAY:
                found[-1][1] = day
            else:
                found.append([day, day])
            before = plain
        return found

    def _opinions(self, days: Iterable[date]) -> list[Measurement]:
        found = []
        for day in days:
            if day < self.job.rewrite_from or self.seen[day].p_sadf_b is not None:
                continue
            sample = self.sampler.cut(day)
            try:
                found.append(second_opinions(self.seen[day], sample, self.job.method))
            except Exception as error:
                crashed(error, self.measured)
        return [measurement for measurement in found if measurement.p_sadf_b is not None]


def _merged(verdicts: Iterable[Verdict]) -> list[Verdict]:
    """One row for days in a row that are alike, however many runs they were judged in."""
    found: list[Verdict] = []
    for verdict in verdicts:
        last = found[-1] if found and verdict.no_odds is Cause.NO_PRICES else None
        longer = verdict._replace(first_day=last.first_day) if last else verdict
        if (
            last
            and verdict.first_day - last.last_day == DAY
            and longer._replace(last_day=last.last_day) == last
        ):
            found[-1] = longer
        else:
            found.append(verdict)
    return found
