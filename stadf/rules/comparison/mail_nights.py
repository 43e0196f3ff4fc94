"""The nights that would be mailed, if only changes were sent."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import NamedTuple

from stadf.model.episodes import MARKET_NAME, EpisodeState, EpisodeVersion
from stadf.model.records import Status
from stadf.model.spans import DAY, Span
from stadf.model.stakes import Stakes
from stadf.rules.changes import episode_changes, is_urgent
from stadf.rules.judge import SeriesTrial
from stadf.rules.status import RANK


class AssetTrial:
    """One asset under one set of thresholds, with its windows taken together as a report takes them.

    `news` has, by kind, the days on which an episode would send a mail to those it concerns.
    """

    def __init__(self, asset: str, windows: Sequence[SeriesTrial]) -> None:
        # Every window finds the same episodes of the kinds that need only prices.
        replays = {(one.kind, one.window): one.versions for trial in windows for one in trial.episodes}
        self.episodes = {
            key: [version.state for version in versions if version.known_until is None]
            for key, versions in replays.items()
        }
        self.statuses: dict[date, Status] = dict(windows[0].statuses)
        for trial in windows[1:]:
            for day, status in trial.statuses.items():
                self.statuses[day] = min(status, self.statuses.get(day, status), key=RANK.__getitem__)
        self.notable = {
            day for trial in windows for day in trial.notable if trial.statuses[day] is self.statuses[day]
        }
        by_kind: defaultdict[str, list[EpisodeVersion]] = defaultdict(list)
        for (kind, _), versions in replays.items():
            by_kind[kind] += versions
        self.news = {
            kind: set(_news_days(asset, own)) & self.statuses.keys() for kind, own in by_kind.items()
        }


class NightlyGain(NamedTuple):
    """A book's gain since the night before, and its gross value then."""

    amount: float
    gross: float


@dataclass(frozen=True, kw_only=True)
class Readership:
    """What is the same for one audience under any thresholds.

    `events` are the days of other news, such as a limit's breach. `gains` has each book's stored nights.
    """

    stakes: Stakes
    events: Collection[date]
    gains: Collection[Mapping[date, NightlyGain]]


def mail_nights(
    assets: Mapping[str, AssetTrial], readers: Readership, span: Span, large_loss: float
) -> list[date]:
    """It follows `reason_to_mail`, as far as stored figures can. The first night always mails."""
    news = {
        day
        for asset, trial in assets.items()
        for kind, days in trial.news.items()
        if readers.stakes.concerns(asset, kind)
        for day in days
    }
    notable = defaultdict(list)
    for asset, trial in assets.items():
        for day in trial.notable if asset != MARKET_NAME else ():
            notable[day].append(trial.statuses)
    market = assets[MARKET_NAME].statuses if MARKET_NAME in assets else {}
    nights: list[date] = []
    for day in span.days():
        if (
            not nights
            or day in news
            or day in readers.events
            or any(_has_lost(gains, Span(nights[-1] + DAY, day), large_loss) for gains in readers.gains)
            or _has_moved(market.get(nights[-1]), market.get(day))
            or any(statuses[day] is not statuses.get(nights[-1]) for statuses in notable[day])
        ):
            nights.append(day)
    return nights


def _has_lost(gains: Mapping[date, NightlyGain], unmailed: Span, share: float) -> bool:
    """Whether a book lost that share in the last night, or in all since the last mail."""
    if unmailed.last not in gains:
        return False
    nights = [gains[day] for day in unmailed.days() if day in gains]
    losses = (-nights[-1].amount, nights[-1].gross), (-sum(night.amount for night in nights), nights[0].gross)
    return any(loss >= share * gross > 0 for loss, gross in losses)


def _has_moved(told: Status | None, now: Status | None) -> bool:
    return bool(told and now) and told != now and not {told, now} <= {Status.EXPLAINED, Status.CLEAR}


def _news_days(asset: str, versions: Sequence[EpisodeVersion]) -> Iterator[date]:
    """What a bad print did, and the next close undid, is told both times."""

    def known_on(day: date) -> list[EpisodeState]:
        current = (v.state for v in versions if v.known_from <= day <= (v.known_until or date.max))
        return [state for state in current if (state.closed or date.max) >= day]

    for day in _turns(versions):
        known = known_on(day)
        changes = episode_changes(asset, known, day - DAY, None)
        if any(map(is_urgent, changes)) if changes else _open_step(known) != _open_step(known_on(day - DAY)):
            yield day


def _turns(versions: Sequence[EpisodeVersion]) -> set[date]:
    """The days on which an episode appears, worsens, ends or vanishes. A new peak is no turn."""
    days = set()
    ordered = sorted(versions, key=lambda v: (v.state.opened, v.state.window or 0, v.known_from))
    for _, alike in groupby(
        ordered, lambda v: (v.state.opened, v.state.window, v.state.step, v.state.closed)
    ):
        stretch = list(alike)
        days.add(stretch[0].known_from)
        if last := stretch[-1].known_until:
            days.add(last + DAY)
    return days


def _open_step(episodes: Sequence[EpisodeState]) -> int | None:
    return max((episode.step for episode in episodes if not episode.closed), default=None)
