"""Assemble one stored day as it was known on that day. Reports are rendered from this alone."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import starmap
from operator import attrgetter
from typing import TypeVar

from sqlalchemy import Connection

from stadf.books.netting import reflagged
from stadf.books.price_board import PriceBoard, Quote, form_of
from stadf.market.names import is_simulated
from stadf.model.audience import FIRM, Audience
from stadf.model.books import BookDay
from stadf.model.closed_days import yesterday
from stadf.model.decisions import DecisionStatus
from stadf.model.episodes import SURGE
from stadf.model.night import AssetDay, Event, Night
from stadf.model.records import Status
from stadf.model.spans import DAY, holds
from stadf.model.stakes import Stakes
from stadf.queries.awaiting import decision_statuses
from stadf.queries.book import read_books
from stadf.queries.errors import NotStoredError
from stadf.queries.limit_news import read_limit_news
from stadf.queries.market import MarketOverview, load_market, load_overview
from stadf.queries.private_assets import coins_of_interest
from stadf.queries.stored_day import StoredDay
from stadf.rules import changes as news
from stadf.settings import Settings
from stadf.store.assets import MARKET
from stadf.store.books.nights import last_readable
from stadf.store.market import configs_by_day
from stadf.store.record.decisions import has_decisions
from stadf.store.reports import last_mailed_before, reports_of
from stadf.store.settings_sets import find_config
from stadf.store.universe import load_universe

_Found = TypeVar("_Found")


def read_night(
    connection: Connection, settings: Settings, day: date | None = None, audience: Audience = FIRM
) -> Night:
    """A stored day, by default the latest, with the audience's books as its run read them."""
    config_id, day = choose_day(connection, settings, day)
    return load_nights(connection, config_id, day, settings.analysis.windows, [audience])[0]


def read_night_outline(
    connection: Connection,
    settings: Settings,
    day: date | None = None,
    audience: Audience = FIRM,
    *,
    held_returns: bool = True,
) -> Night:
    """The night without what is slow to read: the notes on the data, and the charts of all but the market.

    Only coins whose words rest on their returns have them, and with `held_returns` those that are held.
    `decision_statuses` are there even before the home's first decision.
    """
    config_id, day = choose_day(connection, settings, day)
    stored = StoredDay(connection, config_id, day, settings.analysis.windows)
    return _NightReader(stored, audience, in_outline=True).night(held_returns=held_returns)


def read_market(
    connection: Connection, settings: Settings, day: date | None = None, audience: Audience = FIRM
) -> MarketOverview:
    """A stored day's market alone, with its news since the audience's last mail."""
    config_id, day = choose_day(connection, settings, day)
    return load_overview(connection, config_id, day, settings.analysis.windows, audience)


def choose_day(connection: Connection, settings: Settings, day: date | None) -> tuple[int, date]:
    """The id of the settings that speak for a stored day, and the day. By default it is the latest night."""
    if day and (found := configs_by_day(connection, find_config(connection, settings.method), day)):
        return found[day], day
    days = stored_day_configs(connection, settings)
    if not days:
        raise NotStoredError("any-night")
    day = day or latest_day(connection, days)
    if day not in days:
        raise NotStoredError("day", day=day, first=min(days), last=max(days))
    return days[day], day


def stored_day_configs(connection: Connection, settings: Settings) -> dict[date, int]:
    """Each stored day, with the id of the settings that speak for it."""
    return configs_by_day(connection, find_config(connection, settings.method))


def latest_day(connection: Connection, days: Collection[date]) -> date:
    """A day that has not closed, or that only a backfill of named assets covered, comes last."""
    recorded, closed = load_universe(connection).recorded, yesterday()
    if (newest := max(days)) <= closed and holds(recorded, newest):
        return newest
    return max(days, key=lambda stored: (stored <= closed, holds(recorded, stored), stored))


def load_nights(
    connection: Connection, config_id: int, day: date, windows: Collection[int], audiences: Sequence[Audience]
) -> list[Night]:
    """The day as each audience sees it. What they have in common is read once, and shared.

    It shows the given windows, or all that are stored if the day has none of them.
    A day with no universe, which only backfills of named assets have covered, shows those assets.
    """
    stored = StoredDay(connection, config_id, day, windows)
    return [_NightReader(stored, audience).night() for audience in audiences]


class _NightReader:
    """One audience's night: the news since its own last mail, and no other book's coins."""

    def __init__(self, stored: StoredDay, audience: Audience, *, in_outline: bool = False) -> None:
        self.stored, self.audience, self.in_outline = stored, audience, in_outline
        self.connection, self.day = stored.connection, stored.day
        self.books = read_books(self.connection, audience, self.day, rows=not in_outline)
        # A file that cannot be read tonight does not mean that its coins were sold.
        held = [
            last_readable(self.connection, book.name, self.day) or book if book.problem else book
            for book in self.books
        ]
        self.held = held
        self.stakes, self.coins = Stakes.of(held), coins_of_interest(held)
        self.earlier = last_mailed_before(self.connection, self.day, audience)
        self.reader = stored.asset_reader.for_readers(self.earlier, self.stakes)
        self.since = self.reader.since

    def night(self, *, held_returns: bool = True) -> Night:
        stored, earlier, day = self.stored, self.earlier, self.day
        today = self._own(stored.judged, day)
        judged = [(asset, today[id_]) for id_, asset in stored.assets.items() if id_ in today]
        if self.in_outline:
            found = self.reader.outlines(judged, self.stakes if held_returns else Stakes())
        else:
            found = list(starmap(self.reader.of, judged))
        entries = tuple(one.entry for one in found)
        changes = [change for one in found for change in one.changes]
        market = load_market(self.connection, stored.config, stored.windows, self.reader, day, earlier)
        events = self._events(entries)
        limits = read_limit_news(self.connection, stored.config.id, self.audience, day, self.since, earlier)
        now = news.snapshot_of(day, entries, market, events, self.stakes, self.books, limits.open)
        events += [Event(one.entry.asset, day, "restored") for one in found if one.restored]
        events += news.undone_steps(earlier, now)
        events += news.lost_and_found(earlier, now, entries, events)
        issued = reports_of(self.connection, day, self.audience)
        if issued and issued[-1].snapshot.covers(now):
            issued.pop()
        past = [*([earlier] if earlier else []), *(old.snapshot for old in issued if old.mailed)]
        changes += market.episode_changes if market else ()
        others = [change for one in found for change in one.others]
        standing = {(entry.asset, kind) for entry in entries for kind in entry.episodes}
        standing.update(change.key for change in (*changes, *others, *limits.changes))
        withdrawn = news.withdrawals(past, now, standing)
        sold = {stored.assets[id_].name for id_ in stored.held.spans if id_ not in today}
        changes += [change for change in withdrawn if change.asset not in sold and not change.episode.book]
        if market:
            market = replace(market, episode_changes=tuple(c for c in changes if c.asset == MARKET.name))
        notes = () if self.in_outline else stored.notes(self.since, entries)
        return Night(
            day=day,
            since=self.since,
            method=stored.method,
            assets=entries,
            episode_changes=tuple(change for change in changes if change.asset != MARKET.name),
            moves=news.moves(earlier.statuses if earlier else self._statuses(self.since), now.statuses),
            notes=tuple(sorted(notes, key=attrgetter("asset", "day", "kind"))),
            breadth=stored.breadth,
            simulated=any(is_simulated(stored.assets[asset_id].symbol) for asset_id in today),
            revision=len(issued),
            first=not past,
            market=market,
            events=tuple(events),
            audience=self.audience,
            books=self._reflagged(entries),
            newly_warned=bool(now.warned - (earlier.warned if earlier else frozenset())),
            stakes=self.stakes,
            other_changes=tuple(others),
            limit_episodes=limits.open,
            limit_changes=(*limits.changes, *(change for change in withdrawn if change.episode.book)),
            decision_statuses=self._decision_statuses(today),
        )

    def _own(self, by_asset: Mapping[int, _Found], day: date) -> dict[int, _Found]:
        """Without the assets that were fetched that day only for another audience's book."""
        stored = self.stored
        private = stored.held.on(day) - stored.universe.on(day)
        return {
            id_: found
            for id_, found in by_asset.items()
            if self.audience.is_firm or id_ not in private or form_of(stored.assets[id_].name) in self.coins
        }

    def _reflagged(self, entries: Sequence[AssetDay]) -> tuple[BookDay, ...]:
        held = (entry for entry in entries if entry.coin in self.coins)
        board = PriceBoard(self.day, (Quote.of(e.asset, e.result, surge=SURGE in e.episodes) for e in held))
        return tuple(reflagged(book, board) for book in self.books)

    def _decision_statuses(self, today: Collection[int]) -> tuple[DecisionStatus, ...]:
        stored, connection = self.stored, self.connection
        if not (self.in_outline or has_decisions(connection, self.day)):
            return ()
        names = {id_: stored.assets[id_].name for id_ in today}
        return decision_statuses(
            connection,
            stored.config.id,
            self.day,
            stored.windows,
            self.audience,
            names=names,
            books=self.held,
            since=self.since,
        )

    def _statuses(self, day: date) -> dict[str, Status]:
        found = self._own(self.stored.statuses(day), day)
        return {self.stored.assets[asset_id].name: status for asset_id, status in found.items()}

    def _events(self, entries: Sequence[AssetDay]) -> list[Event]:
        """One that is dated on the last report's day may have been found only after that report."""
        told = self.earlier.events if self.earlier else frozenset()
        known = {entry.asset for entry in entries}.union(self.earlier.statuses if self.earlier else ())
        return [
            Event._make((asset.name, *event))
            for asset in self.stored.assets.values()
            for event in asset.listing_events
            if asset.name in known
            and self.since + (timedelta(0) if self.earlier else DAY) <= event.day <= self.day
            and not (event.day == self.since and (asset.name, event.kind) in told)
        ]
