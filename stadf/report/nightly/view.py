"""A night, arranged once for every template: the page, the mail and the summary."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from markupsafe import Markup

from stadf.books.exposure import Exposure, exposure_of
from stadf.model.episodes import ALERT, SURGE
from stadf.model.night import TALLIED, Night, Note
from stadf.model.records import Status
from stadf.report.charts import nightly as charts
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly import warnings as coverage
from stadf.report.nightly.asset_changes import Moved, News, moved, news_items
from stadf.report.nightly.asset_view import Row, short_names
from stadf.report.nightly.books.decisions_view import DecisionsView
from stadf.report.nightly.books.firm_view import FirmView
from stadf.report.nightly.books.held_coins import HeldCoins
from stadf.report.nightly.books.holdings_view import BookView
from stadf.report.nightly.books.move_view import MoveLine, loss_news, move_line
from stadf.report.nightly.books.risk_view import RiskView
from stadf.report.nightly.coin_changes import NewsLine, Story, coin_news, event_lines, news_lines, stories_of
from stadf.report.nightly.coin_table import KINDS, CoinLine, CoinTable, line_of, still_open
from stadf.report.nightly.coin_view import Coin, by_coin, name_of
from stadf.report.nightly.market_view import MarketView
from stadf.report.nightly.shared_work import SharedWork
from stadf.report.nightly.subject import Headlines, chance_line
from stadf.report.pages.links import DeskLinks
from stadf.report.text import tests_and_odds
from stadf.report.text.books import book_notes
from stadf.report.text.formats import counted, sentence, spoken_day
from stadf.report.text.reasons import in_words
from stadf.rules.status import ORDER


class Problem(NamedTuple):
    """One line of the data section."""

    name: str
    text: str


@dataclass(frozen=True)
class View:
    night: Night
    shared: SharedWork = field(default_factory=SharedWork)
    desk: DeskLinks = field(default_factory=DeskLinks)

    coin_type = Coin
    fall_words = tests_and_odds.FALL_WORDS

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
            self.shared.row(entry, changes[entry.asset], night, self.names[entry.asset])
            for entry in night.assets
        ]
        return sorted(rows, key=lambda row: row.urgency)

    @cached_property
    def coins(self) -> list[Coin]:
        """Every coin, the most important first."""
        return by_coin(self.rows, list(self._held.amounts), self._exposure.holdings, self.coin_type)

    @cached_property
    def flagged(self) -> list[Coin]:
        """The coins in alert or in a surge."""
        return [coin for coin in self.coins if coin.flagged]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each coin's place by the odds of a fall."""
        return tests_and_odds.odds_ranks(self.night.assets)

    @cached_property
    def table(self) -> CoinTable:
        """The coins that are held or have news."""
        held = self._held.amounts
        lines = {
            coin.key: line_of(
                coin, self.coin_news.get(coin.name, ()), held.get(coin.key), self.ranks, self.decisions.quiet
            )
            for coin in self.coins
            if coin.key in held or coin.name in self.coin_news
        }
        unwatched = self._held.unwatched_lines(lines)
        every: dict[str, CoinLine] = unwatched | lines
        return CoinTable(
            lines=[every[key] for key in dict.fromkeys([*held, *lines]) if key in every],
            ranked=len(self.ranks),
            currency=self._held.currency,
        )

    @cached_property
    def also_open(self) -> str:
        """The flags that are neither held nor news."""
        return still_open(self._not_in_table, self.decisions.quiet)

    @cached_property
    def also_open_linked(self) -> Markup:
        return Markup(still_open(self._not_in_table, self.decisions.quiet, self.linked_names))

    def linked_names(self, every: list[str], most: int) -> Markup:
        """As in "a, b and 3 more", where each coin leads to its page on the desk."""
        return self.desk.coins(every, most, {coin.name for coin in self.coins})

    @property
    def _not_in_table(self) -> list[Coin]:
        listed = {line.name for line in self.table.lines}
        return [coin for coin in self.coins if coin.name not in listed]

    @property
    def _speaks_of_bubbles(self) -> bool:
        """Whether the mail shows an alert or evidence for one, and so must say what that is."""
        has_evidence = any(line.evidence not in ("", "none") for line in self.table.lines)
        has_news = any(item.what == ALERT for item in self.all_news)
        return has_evidence or has_news or bool(self.open_counts[ALERT]) or self.market.status is Status.ALERT

    @cached_property
    def open_counts(self) -> dict[str, int]:
        """By kind of episode, the coins that have one open."""
        return {kind: len(self.coins_in(kind)) for kind in KINDS}

    def coins_in(self, kind: str) -> list[Coin]:
        return [coin for coin in self.coins if kind in coin.kinds]

    @cached_property
    def decisions(self) -> DecisionsView:
        return DecisionsView(self.night)

    @cached_property
    def market(self) -> MarketView:
        return MarketView(self.night, self.coins)

    @cached_property
    def book(self) -> BookView | None:
        """None if there are no holdings, or they could not be read, or there are several books."""
        books = self.night.books
        if len(books) != 1 or books[0].problem:
            return None
        return BookView(self._exposure, self.coins, books[0].risk, book_notes(books[0]))

    @cached_property
    def move(self) -> MoveLine | None:
        """That of the readers' only book. It is known even if tonight's file could not be read."""
        return move_line(self.night.books[0]) if len(self.night.books) == 1 else None

    @cached_property
    def _held(self) -> HeldCoins:
        return HeldCoins(self.night)

    @cached_property
    def risk(self) -> RiskView:
        return RiskView(self.night)

    @cached_property
    def books(self) -> FirmView | None:
        """None unless the readers see several books."""
        return FirmView(self.night.books, self.coins) if self.night.books[1:] else None

    @cached_property
    def _exposure(self) -> Exposure:
        return exposure_of(self.night.books[0] if len(self.night.books) == 1 else None)

    def having(self, status: str) -> list[Row]:
        return [row for row in self.rows if row.status == Status(status)]

    @cached_property
    def counts(self) -> dict[Status, int]:
        seen = Counter(row.status for row in self.rows)
        return {status: seen[status] for status in ORDER}

    @cached_property
    def tallies(self) -> dict[str, int]:
        """The assets in each kind of episode, on watch, and untested. The list of days has the same."""
        seen = Counter(tag for row in self.rows for tag in row.tags)
        return {tag: seen[tag] for tag in TALLIED}

    @cached_property
    def all_news(self) -> list[News]:
        return news_items(self.night, {row.asset: row for row in self.rows}, self.names)

    def news_of(self, row: Row) -> list[News]:
        return [item for item in self.coin_news.get(name_of(row.asset), ()) if item.row is row]

    @cached_property
    def sections(self) -> defaultdict[str, list[Row]]:
        """The assets with charts, by section of the page. A coin's venues stay together."""
        found: defaultdict[str, list[Row]] = defaultdict(list)
        for coin in self.coins:
            found[_section(coin)] += [row for row in coin.rows if row.has_card]
        return found

    @cached_property
    def coin_news(self) -> dict[str, list[News]]:
        return coin_news(self.all_news, self.coins)

    @cached_property
    def updates(self) -> list[NewsLine]:
        """All that is new, in short lines."""
        of_coins = news_lines(self.night, self.coin_news, self.coins)
        return (
            loss_news(self.night.books)
            + self.risk.news
            + of_coins
            + self.decisions.updates
            + event_lines(self.night, self.names)
        )

    @cached_property
    def legend(self) -> list[str]:
        """What the mail's words mean, each said once and only if it is used."""
        found = []
        if self._speaks_of_bubbles:
            found.append(
                "An alert is a rise too fast for its volatility to explain, and not a forecast. "
                "Evidence says how strongly tonight's test shows that."
            )
        if self.open_counts[SURGE]:
            found.append("A surge is a steep rise, whatever the test says.")
        if any(line.place for line in self.table.lines):
            found.append(f"Odds: {self.fall_words}, ranked among {counted(self.table.ranked, 'coin')}.")
        return [*found, "No flag does not mean safe."]

    @cached_property
    def stories(self) -> list[Story]:
        return stories_of(self.coin_news, self.coins)

    @cached_property
    def moves(self) -> list[Moved]:
        return moved(self.night, self.rows, self.names)

    @cached_property
    def subject(self) -> str:
        marks = ["simulated"] * self.night.simulated + ["revised"] * bool(self.night.revision)
        day = f"{self.night.day} ({', '.join(marks)})" if marks else str(self.night.day)
        return f"{day}: {self._headlines.subject}"

    @cached_property
    def headline(self) -> str:
        text = self._headlines.headline
        return text[0].upper() + text[1:]

    @cached_property
    def _headlines(self) -> Headlines:
        return Headlines(self.night, self.coin_news, self.coins, self.rows, self.market.news, self.decisions)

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


def _section(coin: Coin) -> str:
    if coin.present_losses:
        return "losses"
    if coin.flagged or coin.losses:
        return "flagged" if coin.flagged else "losses"
    if any(row.endings for row in coin.rows):
        return "ended"
    is_calm = coin.lead.status in (Status.EXPLAINED, Status.CLEAR)
    return "fell" if is_calm and coin.is_falling else coin.lead.status.value


def _words(note: Note) -> str:
    text = sentence(in_words(note.detail))
    return text if note.kind == "gap" else f"{spoken_day(note.day)}: {text}"
