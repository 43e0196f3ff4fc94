"""The lines that sum up a night. None of them may read as all clear while an asset is untested."""

from collections.abc import Mapping, Sequence

from stadf.report.formats import counted
from stadf.report.rows import Row, is_tested
from stadf.watch.night import Night
from stadf.watch.records import Status

# Longer lists of names would push the rest of the news out of a subject line.
_NAMED_LENGTH = 26
# Times the level: once for the live test, and a half for the corrected one, which must also point up.
CHANCE_FLAGS = 1.5


def news(night: Night, rows: Sequence[Row], names: Mapping[str, str] | None = None) -> str:
    """Such as "2 new bubble alerts, 1 burst, 5 open in all". With `names`, one or two assets are named."""
    parts: list[str] = []
    for kind in ("opened", "burst", "faded", "interrupted", "withdrawn"):
        if assets := sorted({change.asset for change in night.changes if change.kind == kind}):
            if kind == "opened":
                text = counted(len(assets), "new bubble alert")
            else:
                text = f"{len(assets) if parts else counted(len(assets), 'bubble alert')} {kind}"
            named = ", ".join(names[asset] for asset in assets) if names and not parts else ""
            parts.append(f"{text} ({named})" if 0 < len(named) <= _NAMED_LENGTH else text)

    alerts = [row for row in rows if row.status is Status.ALERT]
    if alerts and not parts:
        parts.append(f"{counted(len(alerts), 'bubble alert')} open")
    elif not all(row.is_new for row in alerts):
        parts.append(f"{len(alerts)} open{' in all' if any(row.is_new for row in alerts) else ''}")
    alarming = bool(parts)
    for status, words in ((Status.WATCH, "on watch"), (Status.FALLING, "falling")):
        if not alarming and (count := sum(row.status is status for row in rows)):
            parts.append(f"{count} {words}")
    return _with_coverage(parts, alarming, rows)


def _with_coverage(parts: list[str], alarming: bool, rows: Sequence[Row]) -> str:
    untested = sum(not row.tested for row in rows)
    partly = sum(row.tested and bool(row.untested_windows) for row in rows)
    total = counted(len(rows), "asset")
    if untested == len(rows):
        gap = f"nothing was tested ({total} untested)" if rows else "nothing was tested (no assets)"
        return ", ".join([gap, *parts])
    if not untested and not partly:
        if alarming:
            return ", ".join(parts)
        return ", ".join(["no bubble alert", *parts] if parts else [f"no bubble alert among {total}"])
    count, state = (untested, "untested") if untested else (partly, "partly untested")
    if alarming and 2 * count < len(rows):
        return ", ".join([*parts, f"{counted(count, 'asset')} {state}"])
    # A phone cuts the subject short, so the gap goes before anything that sounds calm.
    rest = [] if alarming else ["no alert among the rest" if untested else "no alert"]
    return ", ".join([f"{count} of {total} {state}", *rest, *parts])


def warning(rows: Sequence[Row]) -> str:
    """What this report cannot vouch for; empty when every asset was tested."""
    if not rows:
        return "No asset is on the watchlist, so nothing was tested. Add a source or import prices."
    untested = [row for row in rows if not row.tested]
    if not untested:
        partly = sum(bool(row.untested_windows) for row in rows)
        return f"{counted(partly, 'asset')} could not be tested in every window." if partly else ""
    names = ", ".join(row.name for row in untested)
    text = f"{len(untested)} of {counted(len(rows), 'asset')} could not be tested"
    if len(untested) == len(rows):
        text = "No asset could be tested"
    elif len(names) <= 3 * _NAMED_LENGTH:
        text += f" ({names})"
    if in_alert := sum(row.status is Status.ALERT for row in untested):
        text += f", {in_alert} of them with an open alert"
    return f"{text}. Untested does not mean clear."


def chance(rows: Sequence[Row], level: float) -> str:
    """How many assets would be in alert or on watch if none were in a bubble."""
    tested = [row for row in rows if row.tested]
    if not tested:
        return ""
    # An asset's windows overlap, so together they flag between as many as one does and their sum.
    rate = CHANCE_FLAGS * level
    low = rate * len(tested)
    high = sum(min(1, rate * sum(map(is_tested, row.results))) for row in tested)
    ends = [f"{end:.1g}" if end < 0.95 else f"{end:.0f}" for end in (low, high)]
    flagged = sum(row.status in (Status.ALERT, Status.WATCH) for row in tested)
    return (
        f"Among {counted(len(tested), 'tested asset')}, chance alone would put about "
        f"{' to '.join(dict.fromkeys(ends))} in alert or on watch on an average night; "
        f"tonight there {'is' if flagged == 1 else 'are'} {flagged or 'none'}."
    )
