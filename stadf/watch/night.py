"""One stored day, as it was known on that day: all that a report is rendered from."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.settings import Method
from stadf.watch.records import Alert, Prices, Result, Status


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
    that is in alert, on watch, falling or explained, or whose alert has just ended.
    """

    asset: str
    result: Result
    results: tuple[Result, ...]
    alert: Alert | None = None
    detail: Detail | None = None


class Change(NamedTuple):
    """News about one asset since the last report. An alert may both open and end between two reports.

    `withdrawn`: the last report told of this alert, and it no longer stands, because prices were revised,
    the settings changed or the asset left the watchlist.
    """

    asset: str
    kind: Literal["opened", "burst", "faded", "interrupted", "withdrawn"]
    day: date
    alert: Alert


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


class DayCount(NamedTuple):
    """One line of the index of past days."""

    day: date
    counts: dict[Status, int]
