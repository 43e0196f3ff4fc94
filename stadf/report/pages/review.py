"""The review of a period as one printable page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from stadf.model.episodes import CRASH, MARKET_NAME
from stadf.model.messages import SHOWN, BookTotals
from stadf.model.records import Status
from stadf.model.spans import DAY, Span, spans_of
from stadf.queries.review.episodes import ReviewedEpisode
from stadf.queries.review.nights import NightOutcome, ReviewedNight
from stadf.queries.review.period import Review
from stadf.report.charts.review import DailyLine, period_chart
from stadf.report.charts.shapes import Drawing
from stadf.report.templating import Templates
from stadf.report.text.decisions import WOKEN, episode_owner, for_whom
from stadf.report.text.formats import MISSING, counted, joined, money, percent, spoken_day
from stadf.report.text.messages import sent_to, sent_when
from stadf.rules.forward_returns import ForwardReturn
from stadf.stats.fall_odds import HORIZON
from stadf.store.record.episode_list import WITHDRAWN

_NIGHTS: dict[NightOutcome, str] = {
    "mailed": "mailed",
    "quiet": "ran with no news, so no mail was due",
    "undelivered": "ran, but its mail reached nobody",
    "unreported": "ran, but made no report for these readers",
    "failed": "failed",
    "missed": "missed",
    "early": "before the first night, so only backfilled",
}
_GAPS = ("missed", "failed", "undelivered", "unreported")
_CUTS = {"early": "so far", "break": "until the prices broke", "stop": "until the prices stopped"}


class NightStretch(NamedTuple):
    """One night, or several in a row of which there is nothing to say but their outcome."""

    days: str
    night: ReviewedNight


@dataclass(frozen=True)
class BookPeriod:
    """One book over the period."""

    name: str
    span: Span
    nights: Sequence[BookTotals]

    @cached_property
    def valued(self) -> list[BookTotals]:
        """The nights that it could be read, in the currency of the last."""
        readable = [night for night in self.nights if night.is_read]
        return [night for night in readable if night.currency == readable[-1].currency]

    @property
    def sentences(self) -> list[str]:
        found = [self._course(), self._worst_day(), self._track_record()] if self.valued else []
        if unread := [night.day for night in self.nights if not night.is_read]:
            found.append(
                f"It could not be read on {joined([days_in_words(part) for part in spans_of(unread)])}."
            )
        return [*filter(None, found)]

    def _course(self) -> str:
        first, last = self.valued[0], self.valued[-1]
        text = f"Its net value was {money(first.net, first.currency)} on {spoken_day(first.day)}"
        if last is first:
            return f"{text}."
        end = f"{money(last.net, last.currency)} on {spoken_day(last.day)}"
        return f"{text} and {end}, trades and transfers included."

    def _worst_day(self) -> str:
        worst = min(self.valued, key=lambda night: night.pnl or 0)
        if not worst.pnl or worst.pnl > 0:
            return ""
        return f"Its worst day lost {money(-worst.pnl, worst.currency)}, on {spoken_day(worst.day)}."

    def _track_record(self) -> str:
        if not (judged := [night.breached_95 for night in self.valued if night.breached_95 is not None]):
            return ""
        return (
            f"It lost more than the night before's 95% value-at-risk on {sum(judged)} of "
            f"{counted(len(judged), 'day')}, where {0.05 * len(judged):.1f} were to be expected."
        )

    @property
    def charts(self) -> list[Drawing]:
        if not (nights := self.valued):
            return []
        unit = f", {nights[-1].currency}" if nights[-1].currency else ""
        value = [
            DailyLine("net", "main", {night.day: night.net for night in nights}),
            DailyLine("gross", "second", {night.day: night.gross for night in nights}),
        ]
        risk = [
            DailyLine("the day's gain", "main", {night.day: night.pnl for night in nights}),
            DailyLine(
                "95% value-at-risk, from the night before",
                "second",
                {n.day + DAY: -n.var_95 for n in nights if n.var_95},
            ),
        ]
        found = (
            period_chart(f"Value{unit}", self.span, value),
            period_chart(f"Gain and risk{unit}", self.span, risk),
        )
        return [*filter(None, found)]


@dataclass(frozen=True)
class ReviewPage:
    review: Review
    written: datetime

    horizon = HORIZON
    night_words = _NIGHTS
    owner, for_whom = staticmethod(episode_owner), staticmethod(for_whom)
    sent_to, sent_when = staticmethod(sent_to), staticmethod(sent_when)

    @property
    def title(self) -> str:
        return f"Review of {days_in_words(self.review.span)}"

    @property
    def nights_sentence(self) -> str:
        counts = Counter(night.outcome for night in self.review.nights)
        parts = "; ".join(
            f"{counts[outcome]} {words}" for outcome, words in _NIGHTS.items() if counts[outcome]
        )
        return f"{counted(len(self.review.nights), 'night')}: {parts}."

    @property
    def episodes_sentence(self) -> str:
        every = [*self.own, *self.others]
        decided = sum(bool(one.decisions) for one in every)
        undecided = sum(one.is_held and not one.decisions for one in every)
        withdrawn = sum(one.line.outcome == WITHDRAWN for one in every)
        text = f"{counted(len(every), 'episode')}, {sum(one.is_held for one in every)} on held coins. "
        text += f"Decided on: {decided}. Held, with no decision: {undecided}."
        return f"{text} Withdrawn since: {withdrawn}." if withdrawn else text

    @cached_property
    def gaps(self) -> list[NightStretch]:
        """The nights that did not go as they should."""
        return [
            one
            for one in self.stretches
            if one.night.outcome in _GAPS or one.night.failures or one.night.problem
        ]

    @cached_property
    def stretches(self) -> list[NightStretch]:
        def alike(night: ReviewedNight) -> object:
            return night.day if night.messages or night.failures or night.problem else night.outcome

        groups = [list(group) for _, group in groupby(self.review.nights, alike)]
        return [NightStretch(days_in_words(Span(group[0].day, group[-1].day)), group[0]) for group in groups]

    @property
    def market_sentence(self) -> str:
        known = [(night.day, night.index) for night in self.review.nights if night.index]
        if not known:
            return "There is no market index for these days."
        (first, start), (last, end) = known[0], known[-1]
        move = percent(end / start - 1, signed=True)
        text = f"The index moved {move} from {spoken_day(first)} to {spoken_day(last)}."
        in_alert = joined([days_in_words(part) for part in self._market_alerts])
        alert = f"It was in a bubble alert: {in_alert}." if in_alert else "It had no bubble alert."
        lines = (one.line for one in self.review.episodes if one.line.outcome != WITHDRAWN)
        crashes = [spoken_day(one.opened) for one in lines if (one.asset, one.kind) == (MARKET_NAME, CRASH)]
        return f"{text} {alert}" + (f" It was in a crash from {joined(crashes)}." if crashes else "")

    @property
    def market_chart(self) -> Drawing | None:
        index = DailyLine("index", "main", {night.day: night.index for night in self.review.nights})
        return period_chart("The market's index", self.review.span, [index], self._market_alerts, "in alert")

    @property
    def _market_alerts(self) -> list[Span]:
        return spans_of([night.day for night in self.review.nights if night.market is Status.ALERT])

    @cached_property
    def books(self) -> list[BookPeriod]:
        return [BookPeriod(name, self.review.span, nights) for name, nights in self.review.books.items()]

    @cached_property
    def breaches(self) -> list[ReviewedEpisode]:
        return [one for one in self.review.episodes if one.line.asset is None]

    @cached_property
    def own(self) -> list[ReviewedEpisode]:
        """The episodes of held coins, and any other that was decided on."""
        return [one for one in self.review.episodes if one.line.asset and (one.is_held or one.decisions)]

    @cached_property
    def others(self) -> list[ReviewedEpisode]:
        return [one for one in self.review.episodes if one.line.asset and not (one.is_held or one.decisions)]

    @staticmethod
    def ending(episode: ReviewedEpisode) -> str:
        line = episode.line
        if line.outcome == WITHDRAWN:
            return "withdrawn"
        return f"{line.outcome} {spoken_day(line.closed)}" if line.closed else "still open"

    @staticmethod
    def told_again(episode: ReviewedEpisode) -> str:
        """The news of it after the first mail."""
        first = episode.told[0].message if episode.told else None
        later = [told for told in episode.told if told.message != first and told.transition != SHOWN]
        said = (f"{WOKEN.get(one.transition, one.transition)} {spoken_day(one.message.day)}" for one in later)
        return ", ".join(dict.fromkeys(said))

    @staticmethod
    def followed(found: ForwardReturn | None) -> str:
        if found is None or not found.seen:
            return MISSING
        text = f"{percent(found.fall, signed=True)} to {percent(found.rise, signed=True)}"
        return f"{text} in {counted(found.seen, 'day')} {_CUTS[found.cut]}" if found.cut else text


def days_in_words(span: Span) -> str:
    return (
        spoken_day(span.first) if len(span) == 1 else f"{spoken_day(span.first)} to {spoken_day(span.last)}"
    )


def render_review(review: Review, home: Path | None) -> str:
    return Templates(home).render("review.html", page=ReviewPage(review, datetime.now(UTC)))
