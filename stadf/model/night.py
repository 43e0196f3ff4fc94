"""One stored day, as it was known on that day: all that a report is rendered from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.market.holdings import Book
from stadf.market.names import coin_of
from stadf.model.records import Alert, Cause, Prices, Result, Status, Surge
from stadf.settings import Method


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


@dataclass(frozen=True)
class AssetDay:
    """One asset on the day. `result` is the window with the strongest status; `results` has them all.

    `alert` is the open alert of that window, with its peak so far. `detail` is there for every asset
    that is in alert, on watch, falling or explained, in a surge, or whose alert or surge has just ended.

    `surge` is the open surge, with its peak so far. `no_odds` says why there are no `fall_odds`. `why` gives,
    by window, the reason in words for each untested one. `life` is the asset's state on its exchange.
    """

    asset: str
    result: Result
    results: tuple[Result, ...]
    alert: Alert | None = None
    detail: Detail | None = None
    surge: Surge | None = None
    fall_odds: float | None = None
    no_odds: Cause | None = None
    why: Mapping[int, str] = field(default_factory=dict)
    life: Literal["listed", "halted", "delisted", "ended"] = "listed"

    @property
    def coin(self) -> str:
        return coin_of(self.asset)

    def is_failure(self, result: Result) -> bool:
        """Whether a window is untested by some fault. A peg, a young listing or a closed market is none."""
        return result.cause not in (None, Cause.SHORT, Cause.PEGGED) and self.life == "listed"


class Change(NamedTuple):
    """News about one asset since the last report. An alert may both open and end between two reports.

    `withdrawn`: the last report told of this alert, and it no longer stands, because prices were revised,
    the settings changed or the asset left the watchlist.
    """

    asset: str
    kind: Literal["opened", "burst", "faded", "interrupted", "withdrawn"]
    day: date
    alert: Alert


class SurgeChange(NamedTuple):
    """As `Change`, for a surge."""

    asset: str
    kind: Literal["opened", "burst", "faded", "interrupted", "withdrawn"]
    day: date
    surge: Surge


class Event(NamedTuple):
    """A turn in an asset's life since the last report. Each is told once, and is no failure.

    `ended`: an imported file has had no new close for long. `replaced`: the symbol now means another market.
    `restored`: a bad print had ended the asset's alert or surge, which is open again. `lost`: an asset in
    alert or in a surge had a close in the last report and now has none. `found`: it has one again.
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
        "lost",
        "found",
    ]


@dataclass(frozen=True)
class Market:
    """The index of the day's universe. With no verdict, `status` is untested and `why` gives the reason.

    `entry` is the index seen as an asset would be, always with its `detail`; None if there is no index today.
    `changes` is the news in its alerts, and `before` its status in the last report, if that had one.
    """

    members: int
    index: float | None
    status: Status
    surging_share: float | None
    why: str = ""
    entry: AssetDay | None = None
    changes: tuple[Change, ...] = ()
    before: Status | None = None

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
    detail: str


class Breadth(NamedTuple):
    """Assets tested on a day, and how many of them were in alert or on watch."""

    day: date
    tested: int
    alert: int
    watch: int


@dataclass(frozen=True)
class Night:
    """`changes` and `moves` cover the days after `since`: the last report's day, or else the day before.

    `revision` is 0 for a day's first report, and counts up when a later run changed its verdicts.
    `first`: no earlier report was mailed, so the readers have nothing to compare this one with.
    `book` is the holdings as this night read them, if there were any.
    """

    day: date
    since: date
    method: Method
    assets: tuple[AssetDay, ...]
    changes: tuple[Change, ...] = ()
    moves: tuple[Move, ...] = ()
    notes: tuple[Note, ...] = ()
    breadth: tuple[Breadth, ...] = ()
    simulated: bool = False
    revision: int = 0
    first: bool = False
    market: Market | None = None
    surge_changes: tuple[SurgeChange, ...] = ()
    events: tuple[Event, ...] = ()
    book: Book | None = None


class DayCount(NamedTuple):
    """One line of the index of past days."""

    day: date
    counts: dict[Status, int]
