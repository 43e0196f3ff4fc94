"""The risk of a night's books, arranged for the mail and the page."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from stadf.model.episodes import LIMIT
from stadf.model.night import Night
from stadf.model.risk import RiskDay
from stadf.report.nightly.coin_changes import NewsLine
from stadf.report.text.formats import counted, money, names, percent
from stadf.report.text.risk import sentences
from stadf.report.text.risk.limits import NEWS_LABELS, breach_news, still_breached
from stadf.report.text.risk.tables import RiskTable, contributions_table, risk_tables

_MOST_BARS = 12
_MOST_BREACHES = 4


class ContributionBar(NamedTuple):
    """One bar of the chart. `left` and `width` are percentages of the chart's width."""

    name: str
    amount: str
    share: str
    left: float
    width: float
    is_hedge: bool


@dataclass(frozen=True)
class BookRiskView:
    risk: RiskDay

    @property
    def bad_day(self) -> str:
        return sentences.bad_day(self.risk)

    @property
    def rest(self) -> str:
        """The second sentence, and what both leave out."""
        return f"{sentences.burst(self.risk)} {sentences.caveats(self.risk)}".strip()

    @property
    def in_brief(self) -> str:
        """Both figures, for a list of books."""
        risk = self.risk
        if not risk.figures:
            return f"{self.bad_day} {self.rest}".strip()
        text = f"bad day {sentences.cost(risk.figures.var_95, risk)}"
        if risk.bursts and (loss := risk.bursts[0].loss) is not None:
            text += f"; burst {'gains ' * (loss < 0)}{sentences.cost(abs(loss), risk)}"
        return f"{text}. {sentences.caveats(risk)}".strip()

    @cached_property
    def contributions(self) -> RiskTable:
        return contributions_table(self.risk)

    @property
    def tables(self) -> list[RiskTable]:
        return risk_tables(self.risk)

    @property
    def bars(self) -> list[ContributionBar]:
        """The largest parts of the shortfall, and the rest as one."""
        if not (figures := self.risk.figures) or figures.shortfall_95 <= 0:
            return []
        largest = sorted(figures.contributions, key=lambda one: -abs(one.shortfall))[:_MOST_BARS]
        parts = [
            (sentences.coin_name(one.coin), one.shortfall) for one in figures.contributions if one in largest
        ]
        if rest := [one.shortfall for one in figures.contributions if one not in largest]:
            parts.append((counted(len(rest), "other"), sum(rest)))
        low = min(0, *(part for _, part in parts))
        scale = 100 / (max(part for _, part in parts) - low)
        return [
            ContributionBar(
                name=name,
                amount=money(part),
                share=percent(part / figures.shortfall_95),
                left=round((min(part, 0) - low) * scale, 1),
                width=round(abs(part) * scale, 1),
                is_hedge=part < 0,
            )
            for name, part in parts
        ]


@dataclass(frozen=True)
class RiskView:
    night: Night

    @property
    def is_side_by_side(self) -> bool:
        return len(self.night.books) > 1

    @cached_property
    def books(self) -> list[BookRiskView]:
        risks = (book.risk for book in self.night.books)
        return [BookRiskView(risk) for risk in risks if risk and risk.withheld != "empty"]

    @property
    def news(self) -> list[NewsLine]:
        found: dict[str, list[str]] = defaultdict(list)
        for change in self.night.limit_changes:
            found[change.transition].append(breach_news(change, with_book=self.is_side_by_side))
        return [
            NewsLine(LIMIT if transition == "opened" else transition, label, found[transition])
            for transition, label in NEWS_LABELS.items()
            if transition in found
        ]

    @property
    def still_breached(self) -> str:
        """The breaches that are open, and neither news nor acknowledged."""
        told = {change.episode.id for change in self.night.limit_changes}
        told |= {status.episode.id for status in self.night.decision_statuses if status.is_quiet}
        older = [
            still_breached(episode, with_book=self.is_side_by_side)
            for episode in self.night.limit_episodes
            if episode.id not in told
        ]
        return f"Still over the limit: {names(older, _MOST_BREACHES)}." if older else ""
