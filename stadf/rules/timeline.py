"""The stored past of each series: its status day by day, its episodes, and what followed them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.episode_views import Alert, Surge, as_alert, as_surge
from stadf.model.episodes import ALERT, FLAGS, LOSSES, EpisodeState
from stadf.model.records import Prices, Reason, Status
from stadf.model.spans import Span
from stadf.rules.forward_returns import HORIZONS, CleanPrices, ForwardReturn, moves_ahead
from stadf.rules.market.index import LEAST_COINS, IndexDay
from stadf.rules.status import ORDER, RANK
from stadf.settings import Method
from stadf.stats.fall_odds import FALL

# The rank of a day with no verdict.
UNWATCHED = len(ORDER)
Flags = NDArray[np.bool_]


class Marked(NamedTuple):
    """Days in a row with one verdict in one window. `why` is set if they were not tested."""

    first: date
    last: date
    status: Status
    surge: bool
    why: Reason | None


class Stored(NamedTuple):
    """What is stored of one series. `marks` are by window, and `judged` is its newest day."""

    name: str
    prices: Prices
    marks: Mapping[int, Sequence[Marked]]
    episodes: Sequence[EpisodeState]
    judged: date
    going: bool


@dataclass(frozen=True)
class PastEpisode:
    """`last` is its end, or the newest day on which it was open. There is a sequel for each horizon."""

    state: EpisodeState
    last: date
    sequels: tuple[ForwardReturn | None, ...]

    @property
    def kind(self) -> str:
        return self.state.kind

    @property
    def spell(self) -> Alert | Surge:
        """The shape that users' templates know."""
        return as_alert(self.state) if self.kind == ALERT else as_surge(self.state)

    def __iter__(self) -> Iterator[object]:
        return iter((self.spell, self.last, self.sequels))


class Untested(NamedTuple):
    """The days that went untested for one kind of reason. `why` is that of the first."""

    why: Reason
    spans: list[Span]


class Followed(NamedTuple):
    """Of `known` closes whose next 30 days are stored, those before a 30% fall, and a mirror-image rise."""

    known: int = 0
    fell: int = 0
    rose: int = 0


@dataclass(frozen=True)
class Track:
    """One series over `span`. `ranks` has each day's place in `ORDER`, or `UNWATCHED`.

    `episodes` are its alerts and surges, and `losses` its crashes, rallies and depegs, which have no sequels.
    `lacking` has, by window, the first day that only other windows have scored.
    """

    name: str
    span: Span
    sound: CleanPrices
    ranks: NDArray[np.int8]
    surging: Flags
    untested: list[Untested]
    episodes: list[PastEpisode]
    any_day: Followed
    lacking: dict[int, date]
    losses: Sequence[PastEpisode] = ()

    def days_with(self, status: Status) -> Flags:
        return np.asarray(self.ranks == RANK[status])

    def days_in(self, kind: str) -> Flags:
        """The watched days on which a loss of this kind was open."""
        flags = np.zeros(len(self.span), bool)
        for loss in self.losses:
            if loss.kind == kind:
                last = loss.last - timedelta(bool(loss.state.closed))
                flags[_offsets(loss.state.opened, last, self.span)] = True
        return np.asarray(flags & (self.ranks != UNWATCHED))


@dataclass(frozen=True)
class Past:
    """`left_out` are the chosen assets with nothing to show, and `latest` is the newest day of any asset.

    `unfinished` says that some verdicts are still pending.
    """

    span: Span
    latest: date
    method: Method
    windows: tuple[int, ...]
    market: Track | None
    surging_shares: Mapping[date, float]
    assets: Sequence[Track]
    left_out: Sequence[str]
    stored_assets: int
    unfinished: bool


def track(stored: Stored, span: Span, max_gap: int) -> Track:
    """The strongest window speaks for each day, and the shortest says why a day went untested."""
    listed = stored.prices.days[0].item() if len(stored.prices.days) else date.min
    windows = {window: _spread(stored.marks[window], span, listed) for window in sorted(stored.marks)[::-1]}
    ranks = np.min([days.ranks for days in windows.values()], axis=0)
    tested = np.any([days.tested for days in windows.values()], axis=0)
    surging = np.any([days.surging for days in windows.values()], axis=0)
    # An alert outlasts an untested day, so the status alone does not tell.
    silent, watched = ~tested | (ranks == RANK[Status.UNTESTED]), ranks != UNWATCHED
    whys = {day: why for days in windows.values() for day, why in days.whys.items() if silent[day]}
    lacking = {
        window: span.first + timedelta(int(missing.argmax()))
        for window, days in windows.items()
        if (missing := watched & (days.ranks == UNWATCHED)).any()
    }
    sound = CleanPrices(stored.prices, max_gap, going=stored.going)
    shown = [
        (state, last)
        for state in sorted(stored.episodes, key=lambda state: (state.opened, state.kind))
        if watched[_offsets(state.opened, last := state.closed or stored.judged, span)].any()
    ]
    return Track(
        name=stored.name,
        span=span,
        sound=sound,
        ranks=ranks,
        surging=surging,
        untested=_by_reason(whys, span),
        episodes=[
            PastEpisode(state, last, tuple(sound.after(state.opened, horizon) for horizon in HORIZONS))
            for state, last in shown
            if state.kind in FLAGS
        ],
        any_day=_after_days(stored.prices, np.datetime64(span.first) + np.flatnonzero(tested), max_gap),
        lacking=lacking,
        losses=[PastEpisode(state, last, ()) for state, last in shown if state.kind in LOSSES],
    )


class _Days(NamedTuple):
    ranks: NDArray[np.int8]
    tested: Flags
    surging: Flags
    whys: dict[int, Reason]


def _spread(marks: Sequence[Marked], span: Span, listed: date) -> _Days:
    """One window, day by day. Days before a listing are unwatched: there was nothing to test."""
    ranks, surging, whys = np.full(len(span), UNWATCHED, np.int8), np.zeros(len(span), bool), {}
    for first, last, status, surge, why in marks:
        if last < listed and why and why.code == "no-prices":
            continue
        days = _offsets(first, last, span)
        ranks[days], surging[days] = RANK[status], surge
        if why:
            whys.update(dict.fromkeys(range(len(span))[days], why))
    tested = ranks != UNWATCHED
    tested[list(whys)] = False
    return _Days(ranks, tested, surging, whys)


def with_index_reasons(marks: Sequence[Marked], index: Mapping[date, IndexDay]) -> list[Marked]:
    """On a day with no level, the index's trouble is that it has too few coins, not that prices are stale."""
    found = []
    for mark in marks:
        day = index.get(mark.first)
        few = Reason("few-coins", {"members": day.members if day else 0, "needed": LEAST_COINS})
        found.append(mark if day and day.level else mark._replace(why=few))
    return found


def followed(episodes: Sequence[PastEpisode]) -> Followed:
    """An episode whose 30 days are cut short is not counted, whatever it did until then."""
    whole = [sequel for episode in episodes if (sequel := episode.sequels[0]) and not sequel.cut]
    return Followed(
        len(whole),
        sum(1 + sequel.fall <= 1 - FALL for sequel in whole),
        sum((1 - FALL) * (1 + sequel.rise) >= 1 for sequel in whole),
    )


def runs(flags: Flags) -> list[tuple[int, int]]:
    """Where each run of true values starts, and its length."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), (edges[1::2] - edges[::2]).tolist(), strict=True))


def _offsets(first: date, last: date, span: Span) -> slice:
    """The places of the days from `first` to `last` in an array of the span's days."""
    return slice(max((first - span.first).days, 0), max((last - span.first).days + 1, 0))


def _after_days(prices: Prices, days: NDArray[np.datetime64], max_gap: int) -> Followed:
    fell, rose = moves_ahead(prices, max_gap)
    known = np.isin(prices.days, days) & ~np.isnan(fell)
    return Followed(int(known.sum()), int(fell[known].sum()), int(rose[known].sum()))


def _by_reason(whys: Mapping[int, Reason], span: Span) -> list[Untested]:
    kinds: dict[str, tuple[Reason, Flags]] = {}
    for day, why in sorted(whys.items()):
        if why.code not in kinds:
            kinds[why.code] = why, np.zeros(len(span), bool)
        kinds[why.code][1][day] = True
    days = span.days()
    return [
        Untested(why, [Span(days[start], days[start + length - 1]) for start, length in runs(flags)])
        for why, flags in kinds.values()
    ]
