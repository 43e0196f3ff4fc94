"""What changed since the readers were last told, and whether that is worth a mail."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple

from stadf.watch.night import AssetDay, Change, Move, Night
from stadf.watch.records import Alert, Status


class Told(NamedTuple):
    """The verdicts of one report."""

    day: date
    statuses: Mapping[str, Status]
    alerts: Mapping[str, Alert]

    @property
    def digest(self) -> str:
        """Equal for two reports of a day exactly when a reader would act the same on both."""
        verdicts = sorted((asset, str(status)) for asset, status in self.statuses.items())
        return hashlib.sha256(repr((str(self.day), verdicts)).encode()).hexdigest()[:16]


def verdicts(day: date, assets: Sequence[AssetDay]) -> Told:
    return Told(
        day,
        {entry.asset: entry.result.status for entry in assets},
        {entry.asset: entry.alert for entry in assets if entry.alert},
    )


def alert_changes(asset: str, alerts: Iterable[Alert], since: date, *, known: bool | None) -> list[Change]:
    """The news in one asset's alerts, which are those open at some time from `since` on, in any window.

    `known` says whether the last report showed the asset in alert, and is None if there was no report.
    """
    changes = []
    for first, last in _episodes(alerts):
        already_open = first.opened <= since
        if already_open and known is False and last.closed:
            continue  # Nobody is told of the end of an alert they never saw.
        if not already_open or known is False:
            changes.append(Change(asset, "opened", first.opened, first if last.closed else last))
        if last.closed and last.outcome:
            changes.append(Change(asset, last.outcome.value, last.closed, last))
    return changes


def _episodes(alerts: Iterable[Alert]) -> list[tuple[Alert, Alert]]:
    """Alerts of several windows that overlap are one episode: its first to open, and its last to end."""
    episodes: list[tuple[Alert, Alert]] = []
    for alert in sorted(alerts, key=lambda alert: (alert.opened, -alert.window)):
        if episodes and alert.opened <= _end(episodes[-1][1]):
            episodes[-1] = episodes[-1][0], max(episodes[-1][1], alert, key=_end)
        else:
            episodes.append((alert, alert))
    return episodes


def _end(alert: Alert) -> date:
    return alert.closed or date.max


def moves(before: Mapping[str, Status], after: Mapping[str, Status]) -> tuple[Move, ...]:
    """With nothing to compare with, nothing has moved."""
    if not before:
        return ()
    return tuple(
        Move(asset, before.get(asset), status)
        for asset, status in after.items()
        if before.get(asset) != status
    )


def reason_to_mail(
    night: Night, send: Literal["always", "changes"], *, first: bool, correcting: bool, recovered: bool
) -> str | None:
    """Why a new report goes out, or None to stay quiet.

    `correcting`: a report of the same day was mailed. `recovered`: the last mail was a failure notice.
    """
    if send == "always":
        return "every night"
    if first:
        return "first report"
    if correcting:
        return "corrected report"
    if recovered:
        return "running again"
    if night.changes:
        return "alerts changed"
    if any(move.after in (Status.WATCH, Status.UNTESTED) for move in night.moves):
        return "an asset is newly on watch or untested"
    return None
