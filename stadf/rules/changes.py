"""What changed since the readers were last told, and whether that is worth a mail."""

import hashlib
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple, TypeVar

from stadf.model.night import AssetDay, Change, Event, Market, Move, Night, SurgeChange
from stadf.model.records import Alert, Status, Surge

T = TypeVar("T")

# These events follow from comparing two reports; the others are stored.
_INFERRED = ("restored", "lost", "found")


class Told(NamedTuple):
    """The verdicts of one report. `surges` is None, and the rest empty, in reports of the first schema.

    `unseen` are the assets in alert or in a surge that had no close. `events` are those dated that very day.
    """

    day: date
    statuses: Mapping[str, Status]
    alerts: Mapping[str, Alert]
    surges: Mapping[str, Surge] | None = None
    market: Status | None = None
    unseen: frozenset[str] = frozenset()
    events: frozenset[tuple[str, str]] = frozenset()

    @property
    def digest(self) -> str:
        verdicts = sorted((asset, str(status)) for asset, status in self.statuses.items())
        return hashlib.sha256(repr((str(self.day), verdicts)).encode()).hexdigest()[:16]

    def covers(self, later: "Told") -> bool:
        """Whether a reader would act the same on both reports of a day."""
        if self.statuses != later.statuses:
            return False
        return self.surges is None or (
            (set(self.surges), self.market, self.unseen)
            == (set(later.surges or ()), later.market, later.unseen)
            and self.events >= later.events
        )


def verdicts(day: date, assets: Sequence[AssetDay], market: Market | None, events: Iterable[Event]) -> Told:
    return Told(
        day,
        {entry.asset: entry.result.status for entry in assets},
        {entry.asset: entry.alert for entry in assets if entry.alert},
        {entry.asset: entry.surge for entry in assets if entry.surge},
        market.status if market else None,
        frozenset(e.asset for e in assets if (e.alert or e.surge) and e.result.close is None),
        frozenset((e.asset, e.kind) for e in events if e.day == day and e.kind not in _INFERRED),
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


def surge_changes(
    asset: str, surges: Iterable[Surge], since: date, *, known: bool | None
) -> list[SurgeChange]:
    """As `alert_changes`."""
    changes = []
    for surge in sorted(surges):
        already_open = surge.opened <= since
        if already_open and known is False and surge.closed:
            continue
        if not already_open or known is False:
            changes.append(SurgeChange(asset, "opened", surge.opened, surge))
        if surge.closed and surge.outcome:
            changes.append(SurgeChange(asset, surge.outcome.value, surge.closed, surge))
    return changes


def withdrawn(shown: Iterable[Mapping[str, T]], accounted: Container[str]) -> dict[str, T]:
    """The alerts or surges of earlier reports that are neither open nor told to have ended."""
    return {asset: spell for report in shown for asset, spell in report.items() if asset not in accounted}


def sight(
    earlier: Told | None, told: Told, assets: Sequence[AssetDay], events: Iterable[Event]
) -> list[Event]:
    """Losing sight of an alert or a surge is news, as is seeing it again. A halt has events of its own."""
    was_unseen = earlier.unseen if earlier else frozenset()
    was_unseen -= {event.asset for event in events if event.kind in ("resumed", "relisted")}
    return [
        Event(entry.asset, told.day, "lost" if entry.asset in told.unseen else "found")
        for entry in assets
        if entry.life == "listed"
        and (entry.asset in told.unseen - was_unseen or (entry.asset in was_unseen and entry.result.close))
    ]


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
    if night.surge_changes:
        return "surges changed"
    if (market := night.market) and (market.changes or market.moved):
        return "the market's verdict changed"
    if night.events:
        return "an asset's state changed"
    expected = {e.asset for e in night.assets if e.result.cause and not any(map(e.is_failure, e.results))}
    if any(
        move.after in (Status.WATCH, Status.UNTESTED) and move.asset not in expected for move in night.moves
    ):
        return "an asset is newly on watch or untested"
    if night.book and night.book.problem:
        return "the holdings could not be read"
    return None
