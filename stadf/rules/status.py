"""One status for each measurement, with its reason, and which of several is the strongest."""

from collections.abc import Iterable
from functools import cache
from itertools import compress

from stadf.model.episodes import EpisodeState
from stadf.model.records import Measurement, Reason, Result, Status, Verdict
from stadf.settings import Method

# Evidence in any window outranks an untested window, and an untested window is never shown as clear.
ORDER = (Status.ALERT, Status.WATCH, Status.FALLING, Status.EXPLAINED, Status.UNTESTED, Status.CLEAR)
RANK = {status: rank for rank, status in enumerate(ORDER)}
_LIVE, _STRETCH = Reason("live"), Reason("stretch")
# The measured figures that each reason rests on. They are stored with the measurement, and not again.
_FIGURES = {
    "alert": ("close", "p_live"),
    "live": ("close", "p_live", "runup_start", "peak_day", "peak_close"),
    "stretch": ("p_corrected", "direction", "span_start", "span_end"),
    "explained": ("p_corrected",),
}


def judge(found: Measurement, alert: EpisodeState | None, level: float) -> tuple[Status, Reason]:
    """The first status that applies. An untested day keeps its reason, even in an alert."""
    if found.cause:
        assert found.why
        return Status.ALERT if alert else Status.UNTESTED, found.why
    if alert:
        facts = {"since": str(alert.start_day), "start": alert.start_value, "peak": alert.peak_value}
        return Status.ALERT, Reason("alert", facts)
    return status_without_alert(found, level)


def status_without_alert(found: Measurement, level: float) -> tuple[Status, Reason]:
    """What a tested day's own p-values say."""
    assert found.p_live is not None and found.p_corrected is not None
    if found.p_live <= level:
        return Status.WATCH, _LIVE
    if found.p_corrected <= level:
        return Status.WATCH if found.direction == "up" else Status.FALLING, _STRETCH
    return _by_tables(
        (found.p_sadf or 1) <= level,
        (found.p_gsadf or 1) <= level,
        (found.p_stadf or 1) <= level,
        (found.p_gstadf or 1) <= level,
    )


def full_reason(verdict: Verdict, found: Measurement | None, level: float) -> Reason:
    """A verdict's reason, with every fact that it takes to tell it."""
    code, stored = verdict.reason
    facts = {**(stored or {}), **{name: getattr(found, name) for name in _FIGURES.get(code, ())}}
    if code == "clear":
        facts["level"] = level
    # A sentence of the first schema tells of its alert itself, unless the day was untested.
    if verdict.alert_since and (verdict.cause or code == "alert"):
        facts["alert_since"] = verdict.alert_since
    return Reason(code, facts)


@cache
def _by_tables(*rejects: bool) -> tuple[Status, Reason]:
    if names := list(compress(("SADF", "GSADF", "STADF", "GSTADF"), rejects)):
        return Status.EXPLAINED, Reason("explained", {"tests": names})
    return Status.CLEAR, Reason("clear")


def is_rising(result: Result | Measurement, method: Method) -> bool:
    """Whether the live test sees a run-up, and the price is still near its top. Any other watch is stale."""
    if result.p_live is None or result.p_live > method.level:
        return False
    return (result.close or 0) >= (1 - method.alerts.near_peak) * (result.peak_close or 0)


def strongest(results: Iterable[Result]) -> Result:
    """The window that speaks for an asset."""
    return min(results, key=lambda result: (RANK[result.status], result.p_live or 2, -result.window))
