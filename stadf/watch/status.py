"""One status for each measurement, with its reason."""

from stadf.watch.records import Alert, Measurement, Reason, Status

_LIVE, _STRETCH, _CLEAR = Reason("live"), Reason("stretch"), Reason("clear")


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
    tables = {"SADF": found.p_sadf, "GSADF": found.p_gsadf, "STADF": found.p_stadf, "GSTADF": found.p_gstadf}
    if names := [name for name, p in tables.items() if p is not None and p <= level]:
        return Status.EXPLAINED, Reason("explained", {"tests": names})
    return Status.CLEAR, _CLEAR
