"""Assemble one stored day as it was known on that day. Reports are rendered from this alone."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from operator import attrgetter

from sqlalchemy import Connection

from stadf.market.names import is_simulated
from stadf.model.closed_days import yesterday
from stadf.model.night import AssetDay, Event, MarketNight, Night, Note
from stadf.model.records import Reason, Status
from stadf.model.spans import DAY, Span, holds
from stadf.model.stakes import Stakes
from stadf.queries.asset_day import HISTORY, AssetReader
from stadf.queries.data_notes import revision_notes, sample_notes
from stadf.queries.errors import NotStoredError
from stadf.rules import changes as news
from stadf.rules.measure.samples import sample_lookback
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK
from stadf.rules.status import RANK
from stadf.settings import Settings
from stadf.store.assets import MARKET, Asset, list_assets
from stadf.store.holdings import load_book
from stadf.store.judged_days import Judged, judged_in, stored_windows
from stadf.store.market import breadth, counts_by_day, load_market_days
from stadf.store.prices import load_prices, new_flaws, new_revisions
from stadf.store.reports import last_mailed_before, reports_of
from stadf.store.settings_sets import find_config, load_config
from stadf.store.universe import load_universe


def read_night(connection: Connection, settings: Settings, day: date | None = None) -> Night:
    """A stored day, by default the latest, with the holdings that its run read."""
    config_id, day = choose_day(connection, settings, day)
    night = load_night(connection, config_id, day, settings.analysis.windows)
    return replace(night, book=load_book(connection, day))


def choose_day(connection: Connection, settings: Settings, day: date | None) -> tuple[int, date]:
    """The id of the settings that speak for a stored day, and the day. By default it is the latest night."""
    days = counts_by_day(connection, find_config(connection, settings.method))
    if not days:
        raise NotStoredError("any-night")
    if day is None:
        recorded, closed = load_universe(connection).recorded, yesterday()
        day = max(days, key=lambda stored: (stored <= closed, holds(recorded, stored), stored))
    if day not in days:
        raise NotStoredError("day", day=day, first=min(days), last=max(days))
    return days[day][0], day


def load_night(connection: Connection, config_id: int, day: date, windows: Collection[int]) -> Night:
    """Shows the given windows, or all that are stored if the day has none of them.

    A day with no universe, which only backfills of named assets have covered, shows those assets.
    """
    return _NightReader(connection, config_id, day, windows).night()


class _NightReader:
    def __init__(self, connection: Connection, config_id: int, day: date, windows: Collection[int]) -> None:
        self.connection, self.day, self.windows = connection, day, windows
        self.config, self.method = load_config(connection, config_id)
        self.assets = {asset.id: asset for asset in list_assets(connection).values()}
        self.universe = load_universe(connection)
        self.recorded = holds(self.universe.recorded, day)
        self.earlier = last_mailed_before(connection, day)
        self.stakes = Stakes()
        self.reader = AssetReader(connection, self.config, self.method, day, self.earlier, self.stakes)
        self.since = self.reader.since

    def night(self) -> Night:
        if not (today := self._judged(self.day)):
            self.windows = stored_windows(self.connection, self.config)
            today = self._judged(self.day)
        earlier, day = self.earlier, self.day
        found = [self.reader.of(asset, today[id_]) for id_, asset in self.assets.items() if id_ in today]
        entries = tuple(one.entry for one in found)
        changes = [change for one in found for change in one.changes]
        market, events = self._market(), self._events(entries)
        now = news.snapshot_of(day, entries, market, events, self.stakes)
        events += [Event(one.entry.asset, day, "restored") for one in found if one.restored]
        events += news.lost_and_found(earlier, now, entries, events)
        issued = reports_of(self.connection, day)
        if issued and issued[-1].snapshot.covers(now):
            issued.pop()
        past = [*([earlier] if earlier else []), *(old.snapshot for old in issued if old.mailed)]
        changes += market.episode_changes if market else ()
        others = [change for one in found for change in one.others]
        standing = {(entry.asset, kind) for entry in entries for kind in entry.episodes}
        changes += news.withdrawals(past, now, standing.union(change.key for change in changes + others))
        if market:
            market = replace(market, episode_changes=tuple(c for c in changes if c.asset == MARKET.name))
        notes = self._notes({self.assets[id_].name: self.assets[id_] for id_ in today}, entries)
        lines = breadth(self.connection, self.config.id, day - HISTORY, day)
        return Night(
            day=day,
            since=self.since,
            method=self.method,
            assets=entries,
            episode_changes=tuple(change for change in changes if change.asset != MARKET.name),
            moves=news.moves(earlier.statuses if earlier else self._statuses(self.since), now.statuses),
            notes=tuple(sorted(notes, key=attrgetter("asset", "day", "kind"))),
            breadth=tuple(line for line in lines if self._is_comparable(line.day)),
            simulated=any(is_simulated(self.assets[asset_id].symbol) for asset_id in today),
            revision=len(issued),
            first=not past,
            market=market,
            events=tuple(events),
            stakes=self.stakes,
            other_changes=tuple(others),
        )

    def _is_comparable(self, day: date) -> bool:
        """A backfill of named assets must leave no trace in a night."""
        return not self.recorded or holds(self.universe.recorded, day)

    def _judged(self, day: date) -> dict[int, list[Judged]]:
        members, found = self.universe.on(day), defaultdict(list)
        for row in judged_in(self.connection, self.config, self.windows, Span(day, day)):
            if row.asset_id in members or not (members or self.recorded):
                found[row.asset_id].append(row)
        return dict(found)

    def _statuses(self, day: date) -> dict[str, Status]:
        return {
            self.assets[asset_id].name: min((row.verdict.status for row in rows), key=RANK.__getitem__)
            for asset_id, rows in self._judged(day).items()
        }

    def _market(self) -> MarketNight | None:
        today = Span(self.day, self.day)
        lines = load_market_days(self.connection, self.config.id, today)
        rows = judged_in(self.connection, self.config, self.windows, today, market=True)
        if not (lines and rows):
            return None
        line, found = lines[0], self.reader.of(MARKET, rows)
        return MarketNight(
            members=line.members,
            index=line.level,
            status=line.status,
            surging_share=line.surging_share,
            why=line.why or "",
            entry=found.entry if line.level else None,
            episodes=found.entry.episodes,
            episode_changes=tuple(found.changes),
            before=self.earlier.market if self.earlier else None,
            revised_to=self._revised_market_status(),
        )

    def _revised_market_status(self) -> Status | None:
        reported = self.earlier.market if self.earlier else None
        for line in load_market_days(self.connection, self.config.id, Span(self.since, self.since)):
            if reported not in (None, line.status) and {reported, line.status} & {Status.ALERT, Status.WATCH}:
                return line.status
        return None

    def _events(self, entries: Sequence[AssetDay]) -> list[Event]:
        """One that is dated on the last report's day may have been found only after that report."""
        told = self.earlier.events if self.earlier else frozenset()
        known = {entry.asset for entry in entries}.union(self.earlier.statuses if self.earlier else ())
        return [
            Event._make((asset.name, *event))
            for asset in self.assets.values()
            for event in asset.listing_events
            if asset.name in known
            and self.since + (timedelta(0) if self.earlier else DAY) <= event.day <= self.day
            and not (event.day == self.since and (asset.name, event.kind) in told)
        ]

    def _notes(self, assets: Mapping[str, Asset], entries: Sequence[AssetDay]) -> Iterator[Note]:
        """Flaws and revisions are told once."""
        names, revised = {asset.id: name for name, asset in assets.items()}, defaultdict(list)
        for asset_id, day, kind, text in new_flaws(self.connection, self.since, self.day):
            if asset_id in names:
                yield Note(names[asset_id], day, kind, Reason("worded", {"text": text}))
        for asset_id, day, old, new in new_revisions(self.connection, self.since, self.day):
            revised[asset_id].append((day, old, new))
        for entry in entries:
            asset, result = assets[entry.asset], entry.results[-1]
            yield from revision_notes(asset.name, revised[asset.id])
            if result.break_day or result.missing_days:
                first = self.day - timedelta(sample_lookback(result.window) + PRINT_LOOKBACK)
                prices = load_prices(self.connection, asset.id, first, self.day, asset.listing_events)
                yield from sample_notes(asset.name, result, prices, self.method.max_gap)
