"""One asset's part of a night: its verdicts, its episodes as they stood that day, and their news."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from typing import NamedTuple, Self

from sqlalchemy import Connection

from stadf.market.names import coin_of
from stadf.model.closed_days import yesterday
from stadf.model.episodes import CRASH, DEPEG, EpisodeChange, EpisodeState
from stadf.model.night import AssetDay, Detail
from stadf.model.profile_codec import unpack_profile
from stadf.model.records import Prices, Result, Status, Verdict
from stadf.model.spans import DAY, Span
from stadf.model.stakes import Stakes
from stadf.rules.changes import ReportSnapshot, changes_by_concern
from stadf.rules.episodes.crashes import is_undone
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, bad_prints, without
from stadf.rules.prices.listing_events import life_on
from stadf.rules.prices.moved_peg import moved_peg
from stadf.rules.prices.unbroken import MONTH, last_month, recent_returns
from stadf.rules.status import strongest
from stadf.settings import Method
from stadf.store.assets import MARKET, Asset
from stadf.store.db.series_keys import Config, Key
from stadf.store.episodes import episodes_known_on, falsely_ended
from stadf.store.judged_days import Judged, load_evidence, load_peg_closes, load_profile
from stadf.store.prices import load_prices, load_prices_of, starts_after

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
        only: Collection[int] | None = None,
    ) -> None:
        """`only` has the ids of the few assets that will be asked for, which spares reading the rest."""
        self._connection, self._config, self._method = connection, config, method
        self._day, self._earlier, self._stakes = day, earlier, stakes
        self.since = earlier.day if earlier else day - DAY
        known = partial(episodes_known_on, connection, config.id, day)
        self._episodes = cache(known if only is None else partial(known, only=tuple(only)))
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
        episodes = self._episodes_of(asset, rows)
        starts = [e.start_day for e in episodes if self._stakes.concerns(asset.name, e.kind)]
        key = asset.id, min(starts, default=self._day if charted or asset is MARKET else None)
        if key not in self._entries:
            self._entries[key] = self._with_prices(asset, self._entry(asset, rows, episodes), key[1])
        return self._news(self._entries[key], episodes)

    def outlines(self, judged: Sequence[tuple[Asset, Sequence[Judged]]], held: Stakes) -> list[AssetNews]:
        """With no charts, and with returns only for the coins that are `held` or whose words rest on them."""
        found = []
        for asset, rows in judged:
            episodes = self._episodes_of(asset, rows)
            found.append(self._news(self._entry(asset, rows, episodes), episodes))
        told = {one.entry.coin for one in found if one.changes or self._needs_returns(one.entry)}
        assets = [asset for asset, _ in judged]
        wanted = [asset for asset in assets if coin_of(asset.name) in told or held.holds(asset.name)]
        recent = load_prices_of(self._connection, wanted, Span(self._day - _RETURNS_LOOKBACK, self._day))
        return [
            one._replace(entry=self._with_returns(one.entry, _cleaned(recent[asset.id])))
            if asset.id in recent
            else one
            for asset, one in zip(assets, found, strict=True)
        ]

    def _needs_returns(self, entry: AssetDay) -> bool:
        """Alerts and surges are ranked by their latest rise. The last month shows if a crash is past."""
        return entry.flag is not None or any(
            is_undone(episode, entry.result.close, (), self._method.losses)
            for episode in entry.episodes.values()
            if episode.kind == CRASH or self._stakes.concerns(entry.asset, episode.kind)
        )

    def _episodes_of(self, asset: Asset, rows: Sequence[Judged]) -> list[EpisodeState]:
        windows, known = {None, *(row.window for row in rows)}, self._episodes(since=self.since)
        return [episode for episode in known.get(asset.id, ()) if episode.window in windows]

    def _news(self, entry: AssetDay, episodes: Sequence[EpisodeState]) -> AssetNews:
        changes, others = changes_by_concern(entry.asset, episodes, self.since, self._earlier, self._stakes)
        undone = self._falsely_ended(self.since)
        restored = any(change.transition == "opened" and change.episode.id in undone for change in changes)
        return AssetNews(entry, changes, others, restored)

    def _entry(self, asset: Asset, rows: Sequence[Judged], episodes: Sequence[EpisodeState]) -> AssetDay:
        results = [row.result(self._day, self._method.level) for row in rows]
        result, verdict = strongest(results), rows[0].verdict
        still_open = {e.kind: e for e in episodes if not e.closed and e.window in (None, result.window)}
        return AssetDay(
            asset=asset.name,
            result=result,
            results=tuple(results),
            episodes=still_open,
            fall_odds=verdict.fall_odds,
            no_odds=verdict.no_odds,
            why={row.window: row.verdict.reason for row in rows if row.verdict.cause},
            life="not yet listed"
            if self._is_to_come(asset, verdict)
            else life_on(asset.listing_events, self._day)[0],
            moved_peg=self._moved_peg(asset, result.window) if DEPEG in still_open else None,
        )

    def _with_prices(self, asset: Asset, entry: AssetDay, chart_from: date | None) -> AssetDay:
        if not (chart_from or entry.result.status in _CHARTED):
            return self._with_returns(entry, self._prices(asset, self._day - _RETURNS_LOOKBACK))
        first = min(entry.result.sample_start or self._day - HISTORY, chart_from or self._day)
        detail = self._detail(asset, entry.result, first)
        return self._with_returns(replace(entry, detail=detail), detail.prices)

    def _with_returns(self, entry: AssetDay, prices: Prices) -> AssetDay:
        closes = last_month(prices, self._day, self._method.max_gap)
        extremes = (min(closes.values()), max(closes.values())) if closes else ()
        return replace(entry, returns=recent_returns(closes, self._day), month_range=extremes)

    def _is_to_come(self, asset: Asset, verdict: Verdict) -> bool:
        """Whether its source answered, and has no close so early. On the latest day that is a fault."""
        if verdict.reason.code != "no-prices" or not (asset.last_price or self._day < yesterday()):
            return False
        return starts_after(self._connection, asset.id, self._day)

    def _moved_peg(self, asset: Asset, window: int) -> str | None:
        closes = load_peg_closes(self._connection, self._config, window, self._day)
        return moved_peg(asset.name, closes, self._method.losses.peg)

    def _prices(self, asset: Asset, first: date) -> Prices:
        return _cleaned(load_prices(self._connection, asset.id, first, self._day, asset.listing_events))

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


def _cleaned(prices: Prices) -> Prices:
    return without(prices, bad_prints(prices))
