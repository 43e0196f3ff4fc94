"""Bring one asset and window up to date: score what is missing, then replay the alert rule."""

from datetime import date, timedelta

from stadf.market.names import is_currency
from stadf.stats.errors import SampleError
from stadf.stats.screen import second_opinions
from stadf.watch.alerts import MOST_UNTESTED_DAYS, follow, is_weak
from stadf.watch.jobs import LEAD_IN_DAYS, Job, Update
from stadf.watch.records import Alert, Cause, Result, Status
from stadf.watch.samples import Sampler
from stadf.watch.score import score, untested
from stadf.watch.status import judge

_DAY = timedelta(1)


def update_history(job: Job) -> Update:
    """A pure function: the same job gives the same update on any machine, in any order."""
    return _History(job).update()


class _History:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.sampler = Sampler(
            job.prices, job.window, job.method, currency=is_currency(job.asset.partition(":")[2])
        )
        self.stored = {result.day: result for result in job.stored}
        self.results = dict(self.stored)
        self.profiles: dict[date, bytes | None] = {}

    def update(self) -> Update:
        job = self.job
        asked = set(job.asked.days() if job.asked else ())
        for day in asked | {day for day in self.stored if day >= job.check_from}:
            self.results[day] = self._current(day, asked=day in asked)
        shown = {day for day, result in self.results.items() if not result.lead_in}
        for day in sorted(shown):
            if day >= job.check_from and day - _DAY not in shown:
                self._lead_in(day, shown)
        ordered = [self.results[day] for day in sorted(self.results)]
        life = follow(ordered, job.method.alerts)
        judged = (self._judged(row, life.open_on.get(row.day)) for row in ordered if row.day >= job.floor)
        return Update(
            job.asset,
            job.window,
            job.floor,
            [result for result in judged if result != self.stored.get(result.day)],
            self.profiles,
            life.alerts,
        )

    def _current(self, day: date, *, asked: bool) -> Result:
        """The stored result if its sample is unchanged, otherwise a new one."""
        job, sample, old = self.job, self.sampler.cut(day), self.stored.get(day)
        lead_in = not asked and (old is None or old.lead_in)
        # An untested day is cheap to redo, and its reason may be tonight's failed download.
        if old and old.sample_hash == sample.digest and not (asked and old.cause):
            result = old
        elif asked and job.problem and sample.cause in (Cause.STALE, Cause.NO_PRICES):
            result = untested(sample, job.window, Cause.FAILED, job.problem)
        else:
            result, profile = score(sample, job.window, job.method)
            if profile:
                self.profiles[day] = profile
        if old and result.cause and not old.cause:
            self.profiles[day] = None
        return result if result.lead_in == lead_in else result._replace(lead_in=lead_in)

    def _lead_in(self, first: date, shown: set[date]) -> None:
        """Score backwards until no alert can have been open, so that `first` gets its true status."""
        rule = self.job.method.alerts
        weak = blind = 0
        for back in range(1, LEAD_IN_DAYS + 1):
            day = first - timedelta(back)
            if day in shown or day < self.job.floor:
                return
            result = self.results.get(day) or self._current(day, asked=False)
            if result.cause in (Cause.SHORT, Cause.NO_PRICES):
                return
            self.results[day] = result
            weak = weak + 1 if is_weak(result, rule) else 0
            blind = blind + 1 if result.cause else 0
            if weak >= rule.fade_days or blind > MOST_UNTESTED_DAYS:
                return

    def _judged(self, result: Result, alert: Alert | None) -> Result:
        status, reason = judge(result, alert, self.job.method.level)
        if (status, reason) != (result.status, result.reason):
            result = result._replace(status=status, reason=reason)
        flagged = status in (Status.ALERT, Status.WATCH) and not result.cause and not result.lead_in
        if flagged == (result.p_sadf_b is not None):
            return result
        sadf_b, sbz, sign_union = self._second_opinions(result.day) if flagged else (None, None, None)
        return result._replace(p_sadf_b=sadf_b, p_sbz=sbz, p_sign_union=sign_union)

    def _second_opinions(self, day: date) -> tuple[float | None, float | None, float | None]:
        try:
            return second_opinions(self.sampler.cut(day).closes, scale=self.job.method.scale)
        except SampleError:
            return None, None, None
