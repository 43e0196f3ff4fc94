"""The alert life cycle, as a pure function of one asset and window's daily measurements."""

from collections.abc import Collection, Container, Iterable
from datetime import date, timedelta

from stadf.model.episodes import ALERT, EpisodeState, Outcome
from stadf.model.records import Measurement
from stadf.rules.episodes.replay import EpisodeLog
from stadf.settings import AlertRule

# Without this limit, a delisted asset would stay in alert for ever.
MOST_UNTESTED_DAYS = 30


def follow_alerts(
    results: Iterable[Measurement],
    rule: AlertRule,
    *,
    bad_prints: Container[date] = (),
    stops: Collection[date] = (),
) -> EpisodeLog:
    """Apply the rule to measurements in order of day. A missing or untested day breaks any run of days.

    What a day in `bad_prints` did is undone at the next close. A day in `stops`, a delisting, ends an alert.
    """
    log = EpisodeLog()
    ended: tuple[EpisodeState, ...] = ()
    alert: EpisodeState | None = None
    strong = weak = 0
    previous = last_tested = date.min
    before_print: tuple[EpisodeState | None, tuple[EpisodeState, ...], date] | None = None
    for result in results:
        if before_print and result.close is not None:
            (alert, ended, last_tested), before_print, previous = before_print, None, date.min
        if result.day in bad_prints:
            before_print = alert, ended, last_tested
        if (result.day - previous).days > 1:
            strong = weak = 0
        previous = result.day
        strong = strong + 1 if _is_strong(result, rule) else 0
        weak = weak + 1 if is_weak(result, rule) else 0
        if alert and (stopped := [day for day in stops if alert.opened < day <= result.day]):
            closed = min(*stopped, last_tested + timedelta(MOST_UNTESTED_DAYS + 1))
            alert = alert.ended(closed, Outcome.INTERRUPTED)
        elif alert:
            alert = _advanced(alert, result, weak, last_tested, rule)
        elif strong >= rule.open_days:
            alert = _opened(result)
        if alert and alert.closed:
            ended, alert = (*ended, alert), None
        log.record(result.day, ended, alert)
        if result.cause is None:
            last_tested = result.day
    return log


def is_weak(result: Measurement, rule: AlertRule) -> bool:
    return result.p_live is not None and result.p_live > rule.fade_level


def _is_strong(result: Measurement, rule: AlertRule) -> bool:
    if result.p_live is None or result.close is None or result.peak_close is None:
        return False
    return result.p_live <= rule.open_level and result.close >= (1 - rule.near_peak) * result.peak_close


def _opened(result: Measurement) -> EpisodeState:
    assert result.runup_start and result.runup_close and result.peak_day and result.peak_close
    return EpisodeState(
        kind=ALERT,
        window=result.window,
        opened=result.day,
        start_day=result.runup_start,
        start_value=result.runup_close,
        peak_day=result.peak_day,
        peak_value=result.peak_close,
    )


def _advanced(
    alert: EpisodeState, result: Measurement, weak: int, last_tested: date, rule: AlertRule
) -> EpisodeState:
    given_up = last_tested + timedelta(MOST_UNTESTED_DAYS + 1)
    if result.day > given_up or (result.day == given_up and result.cause):
        return alert.ended(given_up, Outcome.INTERRUPTED)
    # Prices across a break are in other units, so they can make neither a peak nor a burst.
    if result.break_day and result.break_day > alert.opened:
        return alert.ended(result.day, Outcome.INTERRUPTED)
    if result.close is not None:
        if result.close > alert.peak_value:
            alert = alert._replace(peak_day=result.day, peak_value=result.close)
        if result.close <= (1 - rule.burst_drop) * alert.peak_value:
            return alert.ended(result.day, Outcome.BURST)
    if weak >= rule.fade_days:
        return alert.ended(result.day, Outcome.FADED)
    return alert
