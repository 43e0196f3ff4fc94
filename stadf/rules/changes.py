"""What changed since the readers were last told, and whether that is worth a mail."""

import hashlib
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from stadf.model.books import BookDay
from stadf.model.episodes import (
    ALERT,
    CRASH,
    LIMIT,
    LOSSES,
    MARKET_NAME,
    RALLY,
    SURGE,
    EpisodeChange,
    EpisodeState,
    limit_name,
)
from stadf.model.night import AssetDay, Event, MarketNight, Move, Night
from stadf.model.records import Status
from stadf.model.stakes import Stakes
from stadf.rules.episodes.kinds import KINDS
from stadf.rules.status import is_rising

# These events follow from comparing two reports; the others are stored.
_INFERRED = ("restored", "corrected", "lost", "found")


@dataclass(frozen=True, kw_only=True)
class ReportSnapshot:
    """What one report said.

    `episodes` are the open ones that concerned its readers, by kind and then by asset. A kind is missing if
    the report is older than it. `unseen` are the flagged assets that had no close.
    `events` are those dated that very day. `books` has the revision of each, and is None if the report is
    older than those. `warned` has the book, the code, and any coin and day, of each of their warnings.
    `losses_after` is set if the report is older than losses: it is the day of the last one that was.
    """

    day: date
    statuses: Mapping[str, Status] = field(default_factory=dict)
    episodes: Mapping[str, Mapping[str, EpisodeState]] = field(default_factory=dict)
    market: Status | None = None
    unseen: frozenset[str] = frozenset()
    events: frozenset[tuple[str, str]] = frozenset()
    books: Mapping[str, int] | None = None
    warned: frozenset[tuple[str, ...]] = frozenset()
    losses_after: date | None = None

    @property
    def digest(self) -> str:
        verdicts = sorted((asset, str(status)) for asset, status in self.statuses.items())
        return hashlib.sha256(repr((str(self.day), verdicts)).encode()).hexdigest()[:16]

    def covers(self, later: "ReportSnapshot") -> bool:
        """Whether a reader would act the same on both reports of a day."""
        books = later.books or {}
        if self.statuses != later.statuses or (
            any(books.values()) if self.books is None else self.books != books
        ):
            return False
        # The first release's reports held nothing more. The statuses tell which assets are in alert.
        return SURGE not in self.episodes or (
            all(self._steps(kind) == later._steps(kind) for kind in self.episodes if kind != ALERT)
            and (self.market, self.unseen) == (later.market, later.unseen)
            and self.events >= later.events
        )

    def shown(self, asset: str, kind: str) -> Mapping[str, EpisodeState] | None:
        """The report's open episodes of a kind, or None if it could not have shown one for this asset."""
        return None if asset == MARKET_NAME and self.market is None else self.episodes.get(kind)

    def _steps(self, kind: str) -> dict[str, int]:
        return {asset: episode.step for asset, episode in self.episodes.get(kind, {}).items()}


def snapshot_of(
    day: date,
    assets: Sequence[AssetDay],
    market: MarketNight | None,
    events: Iterable[Event],
    stakes: Stakes,
    books: Sequence[BookDay] = (),
    limits: Iterable[EpisodeState] = (),
) -> ReportSnapshot:
    owners = {entry.asset: entry.episodes for entry in assets} | {
        MARKET_NAME: market.episodes if market else {}
    }
    return ReportSnapshot(
        day=day,
        statuses={entry.asset: entry.result.status for entry in assets},
        episodes={
            kind: {
                name: own[kind] for name, own in owners.items() if kind in own and stakes.concerns(name, kind)
            }
            for kind in KINDS
        }
        | {LIMIT: {limit_name(episode): episode for episode in limits}},
        market=market.status if market else None,
        unseen=frozenset(entry.asset for entry in assets if entry.flag and entry.result.close is None),
        events=frozenset((e.asset, e.kind) for e in events if e.day == day and e.kind not in _INFERRED),
        books={book.name: book.revision for book in books},
        warned=frozenset(
            (book.name, code, coin, (facts or {}).get("day", ""))
            for book in books
            for code, facts in book.warnings
            for coin in (facts or {}).get("coins", [""])
        ),
    )


def episode_changes(
    asset: str, episodes: Sequence[EpisodeState], since: date, earlier: ReportSnapshot | None
) -> list[EpisodeChange]:
    """The news in one asset's episodes, which are those that are open or have ended after `since`."""
    changes = []
    for first, last in _across_windows(episodes):
        shown = earlier.shown(asset, first.kind) if earlier else None
        # A loss from the nights that an older release ran is no news, even if they sent no mail.
        known_on = (earlier.losses_after if earlier and first.kind in LOSSES else None) or since
        was_open, missed = first.opened <= known_on, shown is not None and asset not in shown
        if was_open and last.closed and (missed or (shown is None and earlier and first.kind in LOSSES)):
            continue  # Nobody is told of the end of an episode they never saw.
        if not was_open or missed:
            changes.append(EpisodeChange(asset, "opened", first.opened, first if last.closed else last))
        elif last.worsened and _is_worse(last, shown[asset] if shown else None, known_on):
            changes.append(EpisodeChange(asset, "worsened", last.worsened, last))
        if last.closed and last.outcome:
            changes.append(EpisodeChange(asset, last.outcome.value, last.closed, last))
    return changes


def _is_worse(episode: EpisodeState, told: EpisodeState | None, since: date) -> bool:
    """The count of steps is not enough: one that was told may have been undone, and another taken since."""
    if told is None:
        return episode.last_step > since
    return episode.step > told.step or episode.last_step > max(since, told.last_step)


def changes_by_concern(
    asset: str, episodes: Sequence[EpisodeState], since: date, earlier: ReportSnapshot | None, stakes: Stakes
) -> tuple[list[EpisodeChange], list[EpisodeChange]]:
    """The readers' news in one asset's episodes, and the changes of which they only get a count."""
    own = [episode for episode in episodes if stakes.concerns(asset, episode.kind)]
    rest = [episode for episode in episodes if episode not in own]
    losses_after = earlier.losses_after if earlier else None
    return episode_changes(asset, own, since, earlier), episode_changes(
        asset, rest, losses_after or since, None
    )


def undone_steps(earlier: ReportSnapshot | None, now: ReportSnapshot) -> list[Event]:
    """It is news when readers were told that an episode had worsened, and the prices no longer say so."""
    assets = {
        asset
        for kind, shown in (earlier.episodes.items() if earlier else ())
        for asset, told in shown.items()
        if (episode := now.episodes.get(kind, {}).get(asset))
        and episode.id == told.id
        and episode.step < told.step
        and asset != MARKET_NAME
    }
    return [Event(asset, now.day, "corrected") for asset in sorted(assets)]


def withdrawals(
    past: Iterable[ReportSnapshot], now: ReportSnapshot, changed: Container[tuple[str, str]]
) -> list[EpisodeChange]:
    """The episodes of earlier reports that are not open now, and whose asset and kind have no other news."""
    gone = {
        (asset, kind): EpisodeChange(asset, "withdrawn", now.day, episode)
        for report in past
        for kind, shown in report.episodes.items()
        for asset, episode in shown.items()
        if asset not in now.episodes.get(kind, ()) and (asset, kind) not in changed
    }
    return list(gone.values())


def lost_and_found(
    earlier: ReportSnapshot | None, now: ReportSnapshot, assets: Sequence[AssetDay], events: Iterable[Event]
) -> list[Event]:
    """It is news when a flagged asset has no close, and when it has one again. A halt has its own events."""
    was_unseen = earlier.unseen if earlier else frozenset()
    was_unseen -= {event.asset for event in events if event.kind in ("resumed", "relisted")}
    return [
        Event(entry.asset, now.day, "lost" if entry.asset in now.unseen else "found")
        for entry in assets
        if entry.life == "listed"
        and (entry.asset in now.unseen - was_unseen or (entry.asset in was_unseen and entry.result.close))
    ]


def _across_windows(episodes: Iterable[EpisodeState]) -> list[tuple[EpisodeState, EpisodeState]]:
    """Episodes that overlap in several windows are one piece of news: the first to open, the last to end."""
    found: list[tuple[EpisodeState, EpisodeState]] = []
    for episode in sorted(episodes, key=lambda e: (e.kind, e.opened, -(e.window or 0))):
        first, last = found[-1] if found else (episode, None)
        if last and episode.window and episode.kind == last.kind and episode.opened <= _end(last):
            found[-1] = first, max(last, episode, key=_end)
        else:
            found.append((episode, episode))
    return found


def _end(episode: EpisodeState) -> date:
    return episode.closed or date.max


def moves(before: Mapping[str, Status], after: Mapping[str, Status]) -> tuple[Move, ...]:
    """With nothing to compare with, nothing has moved."""
    if not before:
        return ()
    return tuple(
        Move(asset, before.get(asset), status)
        for asset, status in after.items()
        if before.get(asset) != status
    )


def is_urgent(change: EpisodeChange) -> bool:
    """That a crash or a rally has run its course can wait for the next mail."""
    return not (change.transition == "faded" and change.episode.kind in (CRASH, RALLY))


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
    if any(book.large_loss for book in night.books):
        return "a large loss"
    if any(book.broken_coins for book in night.books):
        return "a held coin's prices broke"
    if kinds := {change.episode.kind for change in night.episode_changes if is_urgent(change)}:
        return "a crash, rally or depeg" if kinds.intersection(LOSSES) else f"{min(kinds)}s changed"
    if any(change.transition == "opened" for change in night.limit_changes):
        return "a limit was breached"
    market = night.market
    if market and (any(map(is_urgent, market.episode_changes)) or market.moved or market.revised_to):
        return "the market's verdict changed"
    if any(status.is_news for status in night.decision_statuses):
        return "a decision no longer holds"
    if night.events:
        return "an asset's state changed"
    expected = {e.asset for e in night.assets if e.result.cause and not any(map(e.is_failure, e.results))}
    rising = {entry.asset for entry in night.assets if is_rising(entry.result, night.method)}
    if any(
        (move.after is Status.WATCH and move.asset in rising)
        or (move.after is Status.UNTESTED and move.asset not in expected)
        for move in night.moves
    ):
        return "an asset is newly on watch or untested"
    if night.book and night.book.problem:
        return "the holdings could not be read"
    if night.newly_warned:
        return "a warning about the holdings"
    return None
