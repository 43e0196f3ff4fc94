"""One status for each measurement, with its reason."""

from functools import cache
from itertools import compress

from stadf.model.records import Alert, Measurement, Reason, Status

_LIVE, _STRETCH = Reason("live"), Reason("stretch")


def judge(found: Measurement, alert: Alert | None, level: float) -> tuple[Status, Reason]:
    """The first status that applies. An untested day keeps its reason, even in an alert."""
    if found.cause:
        assert found.why
        return Status.ALERT if alert else Status.UNTESTED, found.why
    assert found.p_live is not None and found.p_corrected is not None
    if alert:
        facts = {"since": str(alert.runup_start), "start": alert.runup_close, "peak": alert.peak_close}
        return Status.ALERT, Reason("alert", facts)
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


@cache
def _by_tables(*rejects: bool) -> tuple[Status, Reason]:
    if names := list(compress(("SADF", "GSADF", "STADF", "GSTADF"), rejects)):
        return Status.EXPLAINED, Reason("explained", {"tests": names})
    return Status.CLEAR, Reason("clear")
