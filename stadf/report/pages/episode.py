"""One episode's life, in words."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from stadf.model.episodes import LOSSES, MARKET_NAME, EpisodeChange, EpisodeState, Outcome
from stadf.model.messages import SHOWN, Telling
from stadf.queries.browse.episode_stakes import EpisodeStakes
from stadf.queries.browse.price_trail import PriceTrail
from stadf.queries.episode import EpisodeLife
from stadf.report.charts.nightly import Shading
from stadf.report.nightly.books.decisions_view import waited
from stadf.report.nightly.coin_view import name_of
from stadf.report.text import episodes
from stadf.report.text.coin import position_in_words
from stadf.report.text.decisions import WOKEN, episode_owner, for_whom, in_force
from stadf.report.text.formats import level, price, spoken_day
from stadf.report.text.messages import sent_to, sent_when
from stadf.rules.prices.unbroken import last_month
from stadf.store.record.episode_list import WITHDRAWN, EpisodeLine

_WITHDRAWN = (
    "It no longer stands: a later close, a revised price or new thresholds undid it. "
    "This says nothing about the price, and its decisions are kept."
)


class Milestone(NamedTuple):
    day: date
    what: str


def line_name(line: EpisodeLine) -> str:
    """Its coin, or else what a book's limit is on."""
    if line.asset == MARKET_NAME:
        return "The market"
    return name_of(line.asset) if line.asset else episode_owner(line)


def line_state(line: EpisodeLine) -> str:
    if line.outcome == WITHDRAWN:
        return "withdrawn"
    if line.closed:
        return f"{line.outcome} {spoken_day(line.closed)}"
    return f"open, worse {spoken_day(line.worsened)}" if line.worsened else "open"


@dataclass(frozen=True, kw_only=True)
class EpisodeStory:
    """`trail` has its asset's prices, unless it is a book's. `today` is the latest stored day."""

    life: EpisodeLife
    trail: PriceTrail | None
    stakes: EpisodeStakes
    today: date

    for_whom, in_force = staticmethod(for_whom), staticmethod(in_force)
    sent_to, sent_when = staticmethod(sent_to), staticmethod(sent_when)

    @property
    def name(self) -> str:
        return line_name(self.life.line)

    @property
    def state(self) -> str:
        return line_state(self.life.line)

    @property
    def summary(self) -> str:
        episode = self.life.current
        if episode is None:
            return _WITHDRAWN
        if self.trail is None:
            reach = f"{episode.peak_value:.1%} of gross value on {spoken_day(episode.peak_day)}"
            return f"It reached {reach}, against a limit of {level(episode.start_value)}."
        if episode.closed:
            ending = EpisodeChange(
                self.trail.asset, Outcome(str(episode.outcome)).value, episode.closed, episode
            )
            return episodes.describe(ending, None, self.today, self.trail.method)
        if episode.kind in LOSSES:
            month = last_month(self.trail.prices, self.today, self.trail.method.max_gap)
            return episodes.open_loss(episode, self._close(episode), self.today, month.values())
        return episodes.WORDS[episode.kind].course(episode, self._close(episode), self.today)

    def _close(self, episode: EpisodeState) -> episodes.Close | None:
        """The last one, unless a break lies between it and the episode's figures."""
        trail = self.trail
        if trail is None or not len(trail.prices.days) or any(day > episode.peak_day for day in trail.breaks):
            return None
        return episodes.Close(trail.prices.days[-1].item(), float(trail.prices.closes[-1]))

    @property
    def standing(self) -> str:
        """Whether it awaits a decision."""
        if (status := self.stakes.status) is None:
            return ""
        if status.is_quiet:
            return f"Acknowledged. {in_force(status.decisions[-1])}"
        return f"Awaiting a decision: {waited(status, self.today)}."

    @property
    def positions(self) -> dict[str, str]:
        return {book: position_in_words(held) for book, held in self.stakes.positions.items()}

    @property
    def shading(self) -> Shading | None:
        if (episode := self.life.current) is None or self.trail is None:
            return None
        style, name = episodes.WORDS[episode.kind].shading
        end = episode.peak_day if episode.closed else self.today
        return Shading(episode.start_day, end, style, name, episode.opened, episode.kind)

    @property
    def milestones(self) -> list[Milestone]:
        """Oldest first. A withdrawn episode has those that were last known."""
        versions = self.life.versions
        if not (episode := self.life.current or (versions[-1].state if versions else None)):
            return [Milestone(self.life.line.opened, "Opened")]
        # A step that a bad print had caused is in an earlier version only.
        steps = {v.state.step: v.state.worsened for v in versions if v.state.step <= episode.step}
        found = [Milestone(episode.opened, "Opened")]
        found += [Milestone(day, "Worsened") for day in steps.values() if day]
        if self.trail:
            furthest = "Peak" if episode.peak_value > episode.start_value else "Lowest close"
            found.insert(0, Milestone(episode.start_day, f"The move began, at {price(episode.start_value)}"))
            so_far = "" if episode.closed else " so far"
            found.append(Milestone(episode.peak_day, f"{furthest}{so_far}, at {price(episode.peak_value)}"))
        if episode.closed:
            found.append(Milestone(episode.closed, str(episode.outcome).capitalize()))
        return sorted(found, key=lambda milestone: milestone.day)

    @staticmethod
    def told_as(told: Telling) -> str:
        return "still open" if told.transition == SHOWN else WOKEN.get(told.transition, told.transition)
