"""A report's lines on decisions: what is acknowledged, what speaks again, and what still awaits one."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from stadf.model.decisions import Decision, DecisionStatus
from stadf.model.night import Night
from stadf.report.nightly.coin_changes import NewsLine
from stadf.report.nightly.coin_view import name_of
from stadf.report.text.decisions import WOKEN
from stadf.report.text.formats import counted, one_line, spoken_day
from stadf.report.text.risk.limits import limit_subject

# With more acknowledged episodes than this, the line leaves out what was decided.
_MOST_QUOTED = 6
_LONGEST_QUOTE = 160
_MOST_AWAITING = 12


class DecisionItem(NamedTuple):
    """One episode in a line, such as "BTC alert" and what is said of it."""

    id: str
    name: str
    detail: str


class DecisionLine(NamedTuple):
    """`more` counts the episodes that the line leaves out."""

    label: str
    items: list[DecisionItem]
    more: int = 0

    def __str__(self) -> str:
        listed = "; ".join(f"{item.name} ({item.detail})" for item in self.items)
        return f"{self.label}: {listed}{f'; and {self.more} more' if self.more else ''}."


@dataclass(frozen=True)
class DecisionsView:
    night: Night

    @cached_property
    def quiet(self) -> frozenset[tuple[str, str]]:
        """The coin's name and the kind of each acknowledged episode that has no news."""
        told = {(name_of(change.asset), change.episode.kind) for change in self.night.episode_changes}
        return frozenset((_owner(one), one.episode.kind) for one in self._statuses(quiet=True)) - told

    @property
    def lines(self) -> list[DecisionLine]:
        """There are none until the home has recorded a decision."""
        quiet = self._statuses(quiet=True)
        waiting = [status for status in self._statuses(quiet=False) if status.is_held or status.is_news]
        acknowledged = [_item(one, self._who(one, quote=len(quiet) <= _MOST_QUOTED)) for one in quiet]
        awaiting = [_item(one, f"{waited(one, self.night.day)}, {one.episode.id}") for one in waiting]
        found = [
            DecisionLine("Acknowledged", acknowledged),
            DecisionLine("Awaiting a decision", awaiting[:_MOST_AWAITING], len(awaiting[_MOST_AWAITING:])),
        ]
        return [line for line in found if line.items]

    @cached_property
    def woken(self) -> dict[str, list[str]]:
        """By what woke them, the coins whose episodes speak again tonight."""
        news = [status for status in self.night.decision_statuses if status.is_news]
        return {
            words: list(dict.fromkeys(_owner(status) for status in news if status.state == state))
            for state, words in WOKEN.items()
        }

    @property
    def updates(self) -> list[NewsLine]:
        return [
            NewsLine(kind="watch", label=words.capitalize(), names=coins, note="It needs a new decision.")
            for words, coins in self.woken.items()
            if coins
        ]

    def _statuses(self, *, quiet: bool) -> list[DecisionStatus]:
        return [status for status in self.night.decision_statuses if status.is_quiet == quiet]

    def _who(self, status: DecisionStatus, *, quote: bool) -> str:
        return " / ".join(self._made(decision, quote) for decision in status.decisions)

    def _made(self, decision: Decision, quote: bool) -> str:
        whose = f" for {decision.book}" if decision.book and self.night.books[1:] else ""
        until = f", until {spoken_day(decision.until)}" if decision.until else ""
        text = f': "{one_line(decision.decision, _LONGEST_QUOTE)}"' if quote else ""
        return f"{one_line(decision.by, 60)}{whose}, {spoken_day(decision.at.date())}{until}{text}"


def waited(status: DecisionStatus, today: date) -> str:
    """For how long an episode has awaited a decision, and why the last one no longer holds."""
    if status.since is None:
        return WOKEN[status.state]
    days = (today - status.since).days
    age = counted(days, "day") if days else "since tonight"
    return age if status.state == "undecided" else f"{WOKEN.get(status.state, status.state)}, {age}"


def _owner(status: DecisionStatus) -> str:
    return name_of(status.asset) if status.asset else str(status.episode.book)


def _item(status: DecisionStatus, detail: str) -> DecisionItem:
    episode = status.episode
    subject = f" on {limit_subject(episode.subject)}" if episode.book else ""
    return DecisionItem(episode.id, f"{_owner(status)} {episode.kind}{subject}", detail)
