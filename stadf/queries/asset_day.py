"""One asset's part of a night: its verdicts, its episodes as they stood that day, and their news."""

from collections.abc import Sequence
from copy import copy
from datetime import date, timedelta
from functools import cache, partial
from typing import NamedTuple, Self

from sqlalchemy import Connection

from stadf.model.closed_days import yesterday
from stadf.model.episodes import DEPEG, EpisodeChange, EpisodeState
from stadf.model.night import AssetDay, Detail
from stadf.model.profile_codec import unpack_profile
from stadf.model.records import Prices, Result, Status, Verdict
from stadf.model.spans import DAY, Span
from stadf.model.stakes import Stakes
from stadf.rules.changes import ReportSnapshot, changes_by_concern
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, bad_prints, without
from stadf.rules.prices.listing_events import life_on
from stadf.rules.prices.moved_peg import moved_peg
from stadf.rules.prices.unbroken import MONTH, recent_returns
from stadf.rules.status import strongest
from stadf.settings import Method
from stadf.store.assets import MARKET, Asset
from stadf.store.db.series_keys import Config, Key
from stadf.store.episodes import episodes_known_on, falsely_ended
from stadf.store.judged_days import Judged, load_evidence, load_profile
from stadf.store.prices import load_closes, load_prices, starts_after

HISTORY = timedelta(365)
_RETURNS_LOOKBACK = MONTH + timedelta(PRINT_LOOKBACK)
_CHARTED = (Status.ALERT, Status.WATCH, Status.FALLING, Status.EXPLAINED)


class AssetNews(NamedTuple):
    """`others` are the changes that do not concern the readers.

    `restored`: a bad print had ended what is open again.
    """

    entry: AssetDay
    changes: list[EpisodeChange]
    others: list[EpisodeChange]
    restored: bool


class AssetReader:
    """Reads one day's assets. `earlier` is the last report that was mailed before it."""

    def __init__(
        self,
        connection: Connection,
        config: Config,
        method: Method,
        day: date,
        earlier: ReportSnapshot | None,
        stakes: Stakes,
    ) -> None:
        self._connection, self._config, self._method = connection, config, method
        self._day, self._earlier, self._stakes = day, earlier, stakes
        self.since = earlier.day if earlier else day - DAY
        self._episodes = cache(partial(episodes_known_on, connection, config.id, day))
        self._falsely_ended = cache(partial(falsely_ended, connection, config.id))
        # By asset id, and by the first day of the episodes that its charts must show, if it has charts.
        self._entries: dict[tuple[int, date | None], AssetDay] = {}

    def for_readers(self, earlier: ReportSnapshot | None, stakes: Stakes) -> Self:
        """The same day for another audience. Nothing that either of them has read is read again."""
        other = copy(self)
        other._earlier, other._stakes = earlier, stakes
        other.since = earlier.day if earlier else self._day - DAY
        return other

    def of(self, asset: Asset, rows: Sequence[Judged], *, charted: bool = False) -> AssetNews:
        """`charted` asks for the `detail` of an asset that a report would not chart."""
        windows, known = {None, *(row.window for row in rows)}, self._episodes(since=self.since)
        episodes = [episode for episode in known.get(asset.id, ()) if episode.window in windows]
        changes, others = changes_by_concern(asset.name, episodes, self.since, self._earlier, self._stakes)
        starts = [e.start_day for e in episodes if self._stakes.concerns(asset.name, e.kind)]
        key = asset.id, min(starts, default=self._day if charted or asset is MARKET else None)
        if key not in self._entries:
            self._entries[key] = self._entry(asset, rows, episodes, chart_from=key[1])
        undone = self._falsely_ended(self.since)
        restored = any(change.transition == "opened" and change.episode.id in undone for change in changes)
        return AssetNews(self._entries[key], changes, others, restored)

    def _entry(
        self, asset: Asset, rows: Sequence[Judged], episodes: Sequence[EpisodeState], chart_from: date | None
    ) -> AssetDay:
        results = [row.result(self._day, self._method.level) for row in rows]
        result, verdict = strongest(results), rows[0].verdict
        still_open = {e.kind: e for e in episodes if not e.closed and e.window in (None, result.window)}
        detail = None
        if chart_from or result.status in _CHARTED:
            first = min(result.sample_start or self._day - HISTORY, chart_from or self._day)
            detail = self._detail(asset, result, first)
        prices = detail.prices if detail else self._prices(asset, self._day - _RETURNS_LOOKBACK)
        return AssetDay(
            asset=asset.name,
            result=result,
            results=tuple(results),
            episodes=still_open,
            detail=detail,
            returns=recent_returns(prices, self._day, self._method.max_gap),
            fall_odds=verdict.fall_odds,
            no_odds=verdict.no_odds,
            why={row.window: row.verdict.reason for row in rows if row.verdict.cause},
            life="not yet listed"
            if self._is_to_come(asset, verdict)
            else life_on(asset.listing_events, self._day)[0],
            moved_peg=self._moved_peg(asset) if DEPEG in still_open else None,
        )

    def _is_to_come(self, asset: Asset, verdict: Verdict) -> bool:
        """Whether its source answered, and has no close so early. On the latest day that is a fault."""
        if verdict.reason.code != "no-prices" or not (asset.last_price or self._day < yesterday()):
            return False
        return starts_after(self._connection, asset.id, self._day)

    def _moved_peg(self, asset: Asset) -> str | None:
        return moved_peg(asset.name, load_closes(self._connection, self._day), self._method.losses.peg)

    def _prices(self, asset: Asset, first: date) -> Prices:
        prices = load_prices(self._connection, asset.id, first, self._day, asset.listing_events)
        return without(prices, bad_prints(prices))

    def _detail(self, asset: Asset, result: Result, first: date) -> Detail:
        key = Key(asset.id, result.window)
        packed = load_profile(self._connection, self._config, key, result)
        return Detail(
            self._prices(asset, min(first, self._day - _RETURNS_LOOKBACK)),
            unpack_profile(packed) if packed else None,
            load_evidence(
                self._connection, self._config, key, Span(max(first, self._day - HISTORY), self._day)
            ),
        )
