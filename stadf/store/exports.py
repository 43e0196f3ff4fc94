"""The rows of `stadf export`, streamed. Column names are public: add to them, and rename none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter, itemgetter
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, func, select

from stadf.market.names import coin_of
from stadf.model.episode_views import as_alert, as_surge
from stadf.model.episodes import ALERT, SURGE, EpisodeState
from stadf.model.profile_codec import unpack_profile
from stadf.model.records import Result
from stadf.model.spans import Span, within
from stadf.settings import Method
from stadf.store.assets import MARKET, Asset
from stadf.store.books.exports import HOLDINGS, holdings_rows
from stadf.store.books.risk import RISK, risk_rows
from stadf.store.episodes import EPISODES, IS_CURRENT, in_windows, lasting_into, to_episode
from stadf.store.judged_days import JUDGED, WITH_CONFIG, behind_verdict, to_judged
from stadf.store.market import load_market_days
from stadf.store.record.episode_list import EpisodeFilter, list_episodes
from stadf.store.record.exports import DECISION_COLUMNS, MESSAGE_COLUMNS, decision_rows, message_rows
from stadf.store.runs import latest_runs
from stadf.store.tables import configs, episode_ids, episode_states, prices, profiles, verdicts

Dataset = Literal[
    "prices",
    "results",
    "profiles",
    "alerts",
    "surges",
    "market",
    "episodes",
    "holdings",
    "risk",
    "decisions",
    "messages",
]
Rows = Iterator[tuple[Any, ...]]

_LEADING = (
    *("day", "window", "status", "reason", "sadf", "gsadf", "stadf", "gstadf", "live_tadf", "p_sadf"),
    *("p_gsadf", "p_stadf", "p_gstadf", "p_corrected", "p_live", "q_live", "direction"),
)
_RESULTS = (*_LEADING, *(name for name in Result._fields if name not in _LEADING))
_PRICES = ("day", "close", "open", "high", "low", "volume")
_ALERTS = ("window", "opened", "closed", "outcome", "runup_start", "runup_close", "peak_day", "peak_close")
_SURGES = ("opened", "closed", "outcome", "low_day", "low_close", "peak_day", "peak_close")
_EPISODES = (
    *("id", "kind", "asset", "book", "window", "opened", "closed", "outcome", "subject"),
    *("start_day", "start_value", "peak_day", "peak_value", "step", "worsened"),
)
COLUMNS: dict[Dataset, tuple[str, ...]] = {
    "prices": ("asset", *_PRICES),
    "results": ("asset", *_RESULTS, "settings_hash", "surge", "fall_odds"),
    "profiles": ("asset", "day", "window", "sample_day", "eta", "settings_hash"),
    "alerts": ("asset", *_ALERTS, "settings_hash"),
    "surges": ("asset", *_SURGES, "settings_hash"),
    "episodes": (*_EPISODES, "settings_hash"),
    "holdings": HOLDINGS,
    "risk": RISK,
    "decisions": DECISION_COLUMNS,
    "messages": MESSAGE_COLUMNS,
    "market": ("day", "members", "index", "status", "p_live", "surging_share", "reason", "settings_hash"),
}


@dataclass(frozen=True)
class Selection:
    """`settings_hash` None takes every set of settings, and no `windows` every window.

    `only_assets` leaves out the episodes of the market and of books.
    """

    assets: Sequence[Asset]
    first: date = date.min
    last: date = date.max
    windows: Sequence[int] = ()
    settings_hash: str | None = None
    lead_in: bool = False
    only_assets: bool = False


def export_rows(connection: Connection, dataset: Dataset, selection: Selection) -> Rows:
    """One asset is read at a time, which bounds memory and sorts the same on both engines."""
    export = _Export(connection, selection)
    if dataset in ("market", "episodes", "holdings", "risk", "decisions", "messages"):
        yield from getattr(export, dataset)()
        return
    for asset in selection.assets:
        for row in getattr(export, dataset)(asset.id):
            yield asset.name, *row


class _Export:
    def __init__(self, connection: Connection, selection: Selection) -> None:
        self._connection, self._selection = connection, selection
        self._span = Span(selection.first, selection.last)
        chosen = [
            row
            for row in connection.execute(select(configs))
            if selection.settings_hash in (None, row.digest)
        ]
        self._digests = {row.id: row.digest for row in chosen}
        self._levels = {row.id: Method.model_validate(row.settings).level for row in chosen}

    def prices(self, asset_id: int) -> Rows:
        days = prices.c.day.between(self._span.first, self._span.last)
        query = select(*prices.c[_PRICES]).where(prices.c.asset_id == asset_id, days).order_by(prices.c.day)
        yield from map(tuple, self._connection.execute(query))

    def results(self, asset_id: int) -> Rows:
        rest, rows = attrgetter(*_RESULTS[1:]), []
        for judged in map(to_judged, self._connection.execute(JUDGED.where(*self._verdicts(asset_id)))):
            verdict, config = judged.verdict, judged.config_id
            result = judged.result(verdict.last_day, self._levels[config])
            values = (*rest(result), self._digests[config], verdict.surge, verdict.fall_odds)
            (days,) = within([Span(verdict.first_day, verdict.last_day)], self._span)
            rows += [(day, judged.window, config, values) for day in days.days()]
        return ((day, *values) for day, _, _, values in sorted(rows, key=itemgetter(0, 1, 2)))

    def profiles(self, asset_id: int) -> Rows:
        order = verdicts.c["last_day", "window", "config_id"]
        query = select(*order, profiles.c.packed).select_from(
            WITH_CONFIG.join(profiles, behind_verdict(profiles))
        )
        query = query.where(*self._verdicts(asset_id), verdicts.c.cause.is_(None)).order_by(*order)
        for day, window, config, packed in map(tuple, self._connection.execute(query)):
            profile = unpack_profile(packed)
            for sample_day, eta in zip(profile.days.tolist(), profile.eta.tolist(), strict=True):
                yield day, window, sample_day, eta, self._digests[config]

    def alerts(self, asset_id: int) -> Rows:
        found = self._episodes(asset_id, episode_ids.c.kind == ALERT)
        return ((*attrgetter(*_ALERTS)(as_alert(episode)), digest) for episode, digest in found)

    def surges(self, asset_id: int) -> Rows:
        found = self._episodes(asset_id, episode_ids.c.kind == SURGE)
        return ((*attrgetter(*_SURGES)(as_surge(episode)), digest) for episode, digest in found)

    def episodes(self) -> Rows:
        owners: list[tuple[int | None, str | None]] = [(a.id, a.name) for a in self._selection.assets]
        if not self._selection.only_assets:
            owners += [(MARKET.id, MARKET.name), (None, None)]
        for asset_id, asset in owners:
            for episode, digest in self._episodes(asset_id):
                fields = episode._asdict() | {
                    "asset": asset,
                    "outcome": episode.outcome and episode.outcome.value,
                }
                yield *(fields[name] for name in _EPISODES), digest
        if (config := self._config_in_force()) in self._digests:
            windows = self._selection.windows or None
            gone = EpisodeFilter(
                is_withdrawn=True, asset_ids=self._asset_ids(), span=self._span, windows=windows
            )
            for line in reversed(list_episodes(self._connection, config, gone)):
                yield *line, self._digests[config]

    def decisions(self) -> Rows:
        return decision_rows(self._connection, self._config_in_force(), self._span, self._asset_ids())

    def messages(self) -> Rows:
        return message_rows(self._connection, self._span)

    def _config_in_force(self) -> int:
        """The chosen settings or, if they are several or have never run, the latest run's."""
        chosen = list(self._digests) if len(self._digests) == 1 else []
        return next(iter(chosen or [run.config_id for run in latest_runs(self._connection, 1)]), 0)

    def _asset_ids(self) -> list[int] | None:
        return [asset.id for asset in self._selection.assets] if self._selection.only_assets else None

    def holdings(self) -> Rows:
        coins = {coin_of(asset.name) for asset in self._selection.assets}
        return holdings_rows(self._connection, self._span, coins if self._selection.only_assets else None)

    def risk(self) -> Rows:
        return risk_rows(self._connection, self._span)

    def market(self) -> Rows:
        rows = [
            (*day[:3], day.status.value, day.p_live, day.surging_share, day.why, digest)
            for config, digest in sorted(self._digests.items())
            for day in load_market_days(self._connection, config, self._span)
        ]
        return iter(sorted(rows, key=itemgetter(0)))

    def _episodes(
        self, asset_id: int | None, *conditions: ColumnElement[bool]
    ) -> Iterator[tuple[EpisodeState, str]]:
        """Each comes with the hash of its settings."""
        query = EPISODES.where(IS_CURRENT, lasting_into(self._span), *conditions)
        query = query.where(episode_states.c.config_id.in_(self._digests), episode_ids.c.asset_id == asset_id)
        if self._selection.windows:
            query = query.where(in_windows(self._selection.windows))
        rows = self._connection.execute(query)
        for row in sorted(
            rows, key=lambda row: (row.opened, row.kind, row.window or 0, row.config_id, row.id)
        ):
            yield to_episode(row), self._digests[row.config_id]

    def _verdicts(self, asset_id: int) -> list[ColumnElement[bool]]:
        days = verdicts.c.last_day >= self._span.first, verdicts.c.first_day <= self._span.last
        scope = [verdicts.c.config_id.in_(self._digests), verdicts.c.asset_id == asset_id, *days]
        if self._selection.windows:
            scope.append(verdicts.c.window.in_(self._selection.windows))
        return scope if self._selection.lead_in else [*scope, ~verdicts.c.lead_in]


def count_configs(connection: Connection, other_than: str) -> int:
    return connection.scalar(select(func.count()).where(configs.c.digest != other_than)) or 0
