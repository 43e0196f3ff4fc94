"""One stored day, as it was known on that day: all that a report is rendered from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.market.holdings import Book
from stadf.market.names import coin_of
from stadf.model import episode_views as views
from stadf.model.audience import FIRM, Audience
from stadf.model.books import BookDay
from stadf.model.decisions import DecisionStatus
from stadf.model.episodes import ALERT, CRASH, DEPEG, RALLY, SURGE, EpisodeChange, EpisodeState
from stadf.model.records import Cause, Explanation, Prices, Result, Returns, Status
from stadf.model.stakes import Stakes
from stadf.settings import Method

# What a night's page and the list of days count. An asset can be in several.
TALLIED = (ALERT, SURGE, Status.WATCH.value, CRASH, RALLY, DEPEG, Status.UNTESTED.value)


class Evidence(NamedTuple):
    """One past night of one asset and window. The p-values are None if it was untested."""

    day: date
    status: Status
    p_live: float | None
    p_corrected: float | None


class Profile(NamedTuple):
    """The variance profile: the share of the sample's variance seen by each of its days."""

    days: NDArray[np.datetime64]
    eta: NDArray[np.float64]


@dataclass(frozen=True)
class Detail:
    """What the charts of one asset need, for the window behind its status."""

    prices: Prices
    profile: Profile | None
    evidence: tuple[Evidence, ...]


@dataclass(frozen=True, kw_only=True)
class AssetDay:
    """One asset on the day. `result` is the window with the strongest status; `results` has them all.

    `episodes` are those that are open, by kind, with their peaks so far; the alert is that of `result`'s
    window. `detail` is there for every asset that is in alert, on watch, falling or explained, or that has
    an episode that is open or has just ended.

    `no_odds` says why there are no `fall_odds`. `why` gives,
    by window, the reason for each untested one. `life` is the asset's state on its exchange.
    In a depeg, `moved_peg` is the coin that has moved, or None if it may be either of a pair of pegs.
    `month_range` has the lowest and the highest close of the last 30 days, wherever `returns` were read.
    """

    asset: str
    result: Result
    results: tuple[Result, ...]
    episodes: Mapping[str, EpisodeState] = field(default_factory=dict)
    detail: Detail | None = None
    returns: Returns = field(default_factory=Returns)
    fall_odds: float | None = None
    no_odds: Cause | None = None
    why: Mapping[int, Explanation] = field(default_factory=dict)
    life: Literal["listed", "halted", "delisted", "ended", "not yet listed"] = "listed"
    moved_peg: str | None = None
    month_range: tuple[float, ...] = ()

    @property
    def coin(self) -> str:
        return coin_of(self.asset)

    @property
    def flag(self) -> EpisodeState | None:
        """The open alert, or else the open surge."""
        return self.episodes.get(ALERT) or self.episodes.get(SURGE)

    @property
    def alert(self) -> views.Alert | None:
        return views.as_alert(self.episodes[ALERT]) if ALERT in self.episodes else None

    @property
    def surge(self) -> views.Surge | None:
        return views.as_surge(self.episodes[SURGE]) if SURGE in self.episodes else None

    def is_failure(self, result: Result) -> bool:
        """Whether a window is untested by some fault. A peg, a young listing or a closed market is none."""
        return result.cause not in (None, Cause.SHORT, Cause.PEGGED) and self.life == "listed"


class Event(NamedTuple):
    """Something that happened to an asset since the last report. Each is told once, and is no failure.

    `ended`: an imported file has had no new close for long. `replaced`: the symbol now means another market.
    `restored`: a bad print had ended the asset's alert or surge, which is open again. `lost`: an asset in
    alert or in a surge had a close in the last report and now has none. `found`: it has one again.
    `corrected`: a bad print or a revised close had seemed to worsen an episode.
    """

    asset: str
    day: date
    kind: Literal[
        "listed",
        "halted",
        "resumed",
        "delisted",
        "relisted",
        "rescaled",
        "replaced",
        "ended",
        "unwatched",
        "restored",
        "corrected",
        "lost",
        "found",
    ]


@dataclass(frozen=True, kw_only=True)
class MarketNight:
    """The index of the day's universe. With no verdict, `status` is untested and `why` gives the reason.

    `entry` is the index seen as an asset would be, always with its `detail`; None if there is no index today.
    `episodes` and `episode_changes` are as an asset's. `before` is its status in the last report, if any.
    `revised_to` is the status now stored for that report's day, if the day has since gained or lost a flag.
    """

    members: int
    index: float | None
    status: Status
    surging_share: float | None
    why: Explanation = ""
    entry: AssetDay | None = None
    episodes: Mapping[str, EpisodeState] = field(default_factory=dict)
    episode_changes: tuple[EpisodeChange, ...] = ()
    before: Status | None = None
    revised_to: Status | None = None

    @property
    def changes(self) -> tuple[views.Change, ...]:
        return views.alert_changes(self.episode_changes)

    @property
    def moved(self) -> bool:
        """Whether the verdict differs from the last report's. Explained and clear are the same answer."""
        alike = {self.before, self.status} <= {Status.EXPLAINED, Status.CLEAR}
        return self.before not in (None, self.status) and not alike


class Move(NamedTuple):
    """An asset whose status differs from the last report's. `before` is None for a new asset."""

    asset: str
    before: Status | None
    after: Status


class Note(NamedTuple):
    """A data-quality note: a candle set aside, a revision, a gap, a break or a failed download."""

    asset: str
    day: date
    kind: str
    detail: Explanation


class Breadth(NamedTuple):
    """Assets tested on a day, and how many of them were in alert or on watch."""

    day: date
    tested: int
    alert: int
    watch: int


@dataclass(frozen=True, kw_only=True)
class Night:
    """`episode_changes` and `moves` cover the days after `since`: the last report's day, or else yesterday.

    `episode_changes` are those that concern the readers, given their `stakes`. `other_changes` are the
    crashes and rallies that hurt none of their books.

    `revision` is 0 for a day's first report, and counts up when a later run changed its verdicts.
    `first`: no earlier report was mailed, so the readers have nothing to compare this one with.
    `books` are those that the `audience` may see. `newly_warned`: one has a warning that is news.
    `limit_episodes` are their open breaches of limits, and `limit_changes` the news of those.
    """

    day: date
    since: date
    method: Method
    assets: tuple[AssetDay, ...]
    episode_changes: tuple[EpisodeChange, ...] = ()
    moves: tuple[Move, ...] = ()
    notes: tuple[Note, ...] = ()
    breadth: tuple[Breadth, ...] = ()
    simulated: bool = False
    revision: int = 0
    first: bool = False
    market: MarketNight | None = None
    events: tuple[Event, ...] = ()
    audience: Audience = FIRM
    books: tuple[BookDay, ...] = ()
    newly_warned: bool = False
    stakes: Stakes = field(default_factory=Stakes)
    other_changes: tuple[EpisodeChange, ...] = ()
    limit_episodes: tuple[EpisodeState, ...] = ()
    limit_changes: tuple[EpisodeChange, ...] = ()
    # Empty until the home has recorded a decision.
    decision_statuses: tuple[DecisionStatus, ...] = ()

    @property
    def changes(self) -> tuple[views.Change, ...]:
        return views.alert_changes(self.episode_changes)

    @property
    def book(self) -> Book | None:
        """The rows of the only book. Of several, only what kept any from being read."""
        if not self.books:
            return None
        rows = () if self.books[1:] else self.books[0].rows
        return Book(rows, " ".join(book.problem for book in self.books if book.problem))

    @property
    def surge_changes(self) -> tuple[views.SurgeChange, ...]:
        return views.surge_changes(self.episode_changes)


class DayCount(NamedTuple):
    """One day's assets, counted by their strongest status."""

    day: date
    counts: dict[Status, int]


@dataclass(frozen=True, kw_only=True)
class DayLine:
    """What the list of days says of one day. `tallies` counts assets under each of `TALLIED`.

    `market` has the index's status, and "crash" if it was in one.
    """

    day: date
    tallies: Mapping[str, int]
    market: tuple[str, ...] = ()
    headline: str = ""
