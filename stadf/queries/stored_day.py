"""The part of a night that is the same for every audience, read once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import TypeVar

from sqlalchemy import Connection

from stadf.model.night import AssetDay, Note
from stadf.model.records import Reason, Status
from stadf.model.spans import holds
from stadf.model.stakes import Stakes
from stadf.queries.asset_day import HISTORY, AssetReader
from stadf.queries.data_notes import revision_notes, sample_notes
from stadf.rules.measure.samples import sample_lookback
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK
from stadf.rules.status import RANK
from stadf.store.assets import list_assets
from stadf.store.judged_days import Judged, Standing, judged_on, standings_on, stored_windows
from stadf.store.market import breadth
from stadf.store.prices import load_prices, new_flaws, new_revisions
from stadf.store.settings_sets import load_config
from stadf.store.universe import load_held, load_universe

_Row = TypeVar("_Row", Judged, Standing)


class StoredDay:
    """It has every book's coins, so each audience must pick its own."""

    def __init__(self, connection: Connection, config_id: int, day: date, windows: Collection[int]) -> None:
        self.connection, self.day, self.windows = connection, day, windows
        self.config, self.method = load_config(connection, config_id)
        self._named = list_assets(connection)
        self.assets = {asset.id: asset for asset in self._named.values()}
        self.universe, self.held = load_universe(connection), load_held(connection)
        self._recorded = holds(self.universe.recorded, day)
        self._statuses: dict[date, dict[int, Status]] = {}
        self._sample_notes: dict[str, list[Note]] = {}
        self.judged = self._judged()
        if not self.judged:
            self.windows = stored_windows(connection, self.config)
            self.judged = self._judged()
        self.asset_reader = AssetReader(connection, self.config, self.method, day, None, Stakes())
        # A backfill of named assets must leave no trace in a night.
        self.breadth = tuple(
            line
            for line in breadth(connection, self.config.id, day - HISTORY, day)
            if not self._recorded or holds(self.universe.recorded, line.day)
        )

    def _judged(self) -> dict[int, list[Judged]]:
        """By asset id, the day's verdicts."""
        return self._by_member(self.day, judged_on(self.connection, self.config, self.windows, self.day))

    def statuses(self, day: date) -> dict[int, Status]:
        """By asset id, the strongest status of an earlier day."""
        if day not in self._statuses:
            found = self._by_member(day, standings_on(self.connection, self.config, self.windows, day))
            self._statuses[day] = {
                id_: min((row.status for row in rows), key=RANK.__getitem__) for id_, rows in found.items()
            }
        return self._statuses[day]

    def _by_member(self, day: date, rows: Iterable[_Row]) -> dict[int, list[_Row]]:
        members, found = self.universe.on(day) | self.held.on(day), defaultdict(list)
        for row in rows:
            if row.asset_id in members or not (members or self._recorded):
                found[row.asset_id].append(row)
        return dict(found)

    def notes(self, since: date, entries: Sequence[AssetDay]) -> Iterator[Note]:
        """Flaws and revisions are told once, in the first report after `since`."""
        names, revised = {self._named[entry.asset].id: entry.asset for entry in entries}, defaultdict(list)
        for asset_id, day, kind, text in new_flaws(self.connection, since, self.day):
            if asset_id in names:
                yield Note(names[asset_id], day, kind, Reason("worded", {"text": text}))
        for asset_id, day, old, new in new_revisions(self.connection, since, self.day):
            revised[asset_id].append((day, old, new))
        for entry in entries:
            yield from revision_notes(entry.asset, revised[self._named[entry.asset].id])
            yield from self._notes_on_sample(entry)

    def _notes_on_sample(self, entry: AssetDay) -> list[Note]:
        asset, result = self._named[entry.asset], entry.results[-1]
        if asset.name not in self._sample_notes and (result.break_day or result.missing_days):
            first = self.day - timedelta(sample_lookback(result.window) + PRINT_LOOKBACK)
            prices = load_prices(self.connection, asset.id, first, self.day, asset.listing_events)
            self._sample_notes[asset.name] = list(
                sample_notes(asset.name, result, prices, self.method.max_gap)
            )
        return self._sample_notes.get(asset.name, [])
