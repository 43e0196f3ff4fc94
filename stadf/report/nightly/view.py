"""A night, arranged once for every template: the page, the mail and the summary."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from stadf.books.exposure import Exposure, exposure_of
from stadf.model.episodes import ALERT, SURGE
from stadf.model.night import Night, Note
from stadf.model.records import Status
from stadf.report.charts import nightly as charts
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly import warnings as coverage
from stadf.report.nightly.asset_changes import Moved, News, moved, news_items, row_with_news
from stadf.report.nightly.asset_view import Row, short_names
from stadf.report.nightly.coin_changes import NewsLine, Story, coin_news, event_lines, news_lines, stories_of
from stadf.report.nightly.coin_view import Coin, by_coin
from stadf.report.nightly.holdings_view import BookView
from stadf.report.nightly.market_view import MarketView
from stadf.report.nightly.subject import Clause, chance_line, clauses, summed_up, with_names
from stadf.report.text import tests_and_odds
from stadf.report.text.formats import sentence, spoken_day
from stadf.report.text.reasons import in_words
from stadf.rules.status import ORDER


class Problem(NamedTuple):
    """One line of the data section."""

    name: str
    text: str


@dataclass(frozen=True)
class View:
    night: Night

    fall_words = tests_and_odds.FALL_WORDS
    usual_odds = tests_and_odds.USUAL_ODDS

    @cached_property
    def names(self) -> dict[str, str]:
        night = self.night
        groups = (night.assets, night.episode_changes, night.events, night.moves, night.notes)
        return short_names({item.asset for group in groups for item in group})

    @cached_property
    def rows(self) -> list[Row]:
        """Every asset, the most urgent first."""
        night, changes = self.night, defaultdict(list)
        for change in night.episode_changes:
            changes[change.asset].append(change)
        rows = [
            row_with_news(entry, changes[entry.asset], night, self.names[entry.asset], f"asset-{number}")
            for number, entry in enumerate(night.assets, 1)
        ]
        return sorted(rows, key=lambda row: row.urgency)

    @cached_property
    def coins(self) -> list[Coin]:
        """Every coin, the most important first."""
        return by_coin(self.rows, self._exposure.holdings)

    @cached_property
    def flagged(self) -> list[Coin]:
        """The coins in alert or in a surge."""
        return [coin for coin in self.coins if coin.flagged]

    @cached_property
    def older_flagged(self) -> list[Coin]:
        return [coin for coin in self.flagged if coin.name not in self._coin_news]

    def unflagged(self, status: str) -> list[Coin]:
        """The coins whose strongest status this is, without those in a surge."""
        return [coin for coin in self.coins if not coin.flagged and coin.lead.status == Status(status)]

    @cached_property
    def market(self) -> MarketView:
        return MarketView(self.night, self.coins)

    @cached_property
    def book(self) -> BookView | None:
        """None if there are no holdings, or they could not be read, or there are several books."""
        books = self.night.books
        return BookView(self._exposure, self.coins) if len(books) == 1 and not books[0].problem else None

    @cached_property
    def _exposure(self) -> Exposure:
        return exposure_of(self.night.books[0] if len(self.night.books) == 1 else None)

    def having(self, status: str) -> list[Row]:
        return [row for row in self.rows if row.status == Status(status)]

    @property
    def older_alerts(self) -> list[Row]:
        return [row for row in self.having(Status.ALERT) if not row.is_new]

    @cached_property
    def counts(self) -> dict[Status, int]:
        seen = Counter(row.status for row in self.rows)
        return {status: seen[status] for status in ORDER}

    @cached_property
    def news(self) -> list[News]:
        """Of alerts alone."""
        return [item for item in self.all_news if item.what == ALERT]

    @cached_property
    def surge_news(self) -> list[News]:
        return [item for item in self.all_news if item.what == SURGE]

    @cached_property
    def all_news(self) -> list[News]:
        return news_items(self.night, {row.asset: row for row in self.rows}, self.names)

    @cached_property
    def cards(self) -> dict[str, list[Row]]:
        """The assets with charts, by section: flagged, ended or a status. A coin's venues stay together."""
        found: dict[str, list[Row]] = defaultdict(list)
        for coin in self.coins:
            section = "flagged" if coin.flagged else "ended" if coin.has_ended else str(coin.lead.status)
            found[section] += [row for row in coin.rows if row.has_card]
        return found

    @cached_property
    def _coin_news(self) -> dict[str, list[News]]:
        return coin_news(self.all_news, self.coins)

    @cached_property
    def updates(self) -> list[NewsLine]:
        """All that is new, in short lines."""
        return news_lines(self.night, self._coin_news, self.coins) + event_lines(self.night, self.names)

    @cached_property
    def stories(self) -> list[Story]:
        return stories_of(self._coin_news, self.coins)

    @cached_property
    def moves(self) -> list[Moved]:
        return moved(self.night, self.names)

    @cached_property
    def subject(self) -> str:
        marks = ["simulated"] * self.night.simulated + ["revised"] * bool(self.night.revision)
        day = f"{self.night.day} ({', '.join(marks)})" if marks else str(self.night.day)
        return f"{day}: {self._summed_up(with_names(self._clauses, self.coins))}"

    @cached_property
    def headline(self) -> str:
        text = self._summed_up([clause.text for clause in self._clauses])
        return text[0].upper() + text[1:]

    @cached_property
    def _clauses(self) -> list[Clause]:
        return clauses(self._coin_news, self.coins)

    def _summed_up(self, texts: list[str]) -> str:
        return summed_up(self.night, [*filter(None, [self.market.news]), *texts], self.coins, self.rows)

    @cached_property
    def warnings(self) -> list[str]:
        return coverage.warnings(self.night, self.rows, self.names)

    @property
    def warning(self) -> str:
        return " ".join(self.warnings)

    @cached_property
    def expected(self) -> str:
        return coverage.expected(self.rows)

    @cached_property
    def chance(self) -> str:
        return chance_line(self.rows, self.night.method.level)

    @property
    def sources(self) -> list[str]:
        return sorted({row.source for row in self.rows})

    @property
    def windows(self) -> list[int]:
        return sorted({result.window for row in self.rows for result in row.results})

    @cached_property
    def breadth_chart(self) -> Drawing | None:
        return charts.breadth_chart(self.night.breadth, self.night.day)

    @cached_property
    def untested(self) -> list[Problem]:
        """Assets and windows without a verdict: open alerts first, then failures."""
        return self._problems(sorted(self.rows, key=lambda row: (row.alert is None, not row.failed)))

    @cached_property
    def failures(self) -> list[Problem]:
        """Those of `untested` that need mending."""
        return self._problems([row for row in self.rows if row.failed])

    @staticmethod
    def _problems(rows: list[Row]) -> list[Problem]:
        whole = [Problem(row.name, row.reason) for row in rows if not row.tested]
        return whole + [
            Problem(row.name, f"{result.window}-day window only: {row.reason_in(result)}")
            for row in rows
            if row.tested
            for result in row.untested_windows
        ]

    @cached_property
    def notes(self) -> list[Problem]:
        """Newest first, and the gaps that are noted every night last."""
        # Their reason for being untested tells of the break already.
        broken = {row.asset for row in self.rows if row.starts_afresh}
        return self._noted(
            note for note in self.night.notes if note.kind != "break" or note.asset not in broken
        )

    @cached_property
    def fresh_notes(self) -> list[Problem]:
        """Without the gaps and the older breaks, which are noted every night."""
        since, notes = self.night.since, self.night.notes
        return self._noted(n for n in notes if n.kind != "gap" and (n.kind != "break" or n.day > since))

    def _noted(self, notes: Iterable[Note]) -> list[Problem]:
        newest = sorted(notes, key=lambda note: (note.kind != "gap", note.day), reverse=True)
        return [Problem(self.names[note.asset], _words(note)) for note in newest]


def _words(note: Note) -> str:
    text = sentence(in_words(note.detail))
    return text if note.kind == "gap" else f"{spoken_day(note.day)}: {text}"
