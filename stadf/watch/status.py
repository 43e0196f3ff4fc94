"""One status for each result, with its reason in plain words."""

from stadf.watch.records import Alert, Result, Status

_NOT_TESTED = " Not tested today. "


def why_untested(result: Result) -> str:
    """An untested day's reason, less the words about an open alert that `judge` puts before it."""
    return result.reason.split(_NOT_TESTED, 1)[-1] if result.status is Status.ALERT else result.reason


def judge(result: Result, alert: Alert | None, level: float) -> tuple[Status, str]:
    """The first status that applies. Judging a judged result again gives the same answer."""
    if result.cause:
        why = why_untested(result)
        if alert:
            return Status.ALERT, f"An alert is open since {alert.opened}.{_NOT_TESTED}{why}"
        return Status.UNTESTED, why
    assert result.p_live is not None and result.p_corrected is not None and result.close is not None
    live, corrected = f"live p = {result.p_live:.3f}", f"corrected p = {result.p_corrected:.3f}"
    if alert:
        change, drop = result.close / alert.runup_close - 1, 1 - result.close / alert.peak_close
        place = f"{drop:.0%} below its peak" if drop >= 0.005 else "at its peak"
        return Status.ALERT, (
            f"An alert is open since {alert.opened}. The price is {'up' if change >= 0 else 'down'} "
            f"{abs(change):,.0%} since {alert.runup_start} and {place} ({live})."
        )
    if result.p_live <= level:
        return (
            Status.WATCH,
            f"The rise since {result.runup_start} is faster than volatility explains ({live}).",
        )
    if result.p_corrected <= level:
        status, move = (Status.WATCH, "rise") if result.direction == "up" else (Status.FALLING, "fall")
        span = f"from {result.span_start} to {result.span_end}"
        return status, f"The {move} {span} was faster than volatility explains ({corrected})."
    tables = {
        "SADF": result.p_sadf,
        "GSADF": result.p_gsadf,
        "STADF": result.p_stadf,
        "GSTADF": result.p_gstadf,
    }
    if names := [name for name, p in tables.items() if p is not None and p <= level]:
        who = f"{', '.join(names[:-1])} and {names[-1]} reject" if names[1:] else f"{names[0]} rejects"
        return Status.EXPLAINED, f"{who}, but volatility or jumps account for it ({corrected})."
    return Status.CLEAR, f"No test rejects at the {100 * level:g}% level."
