"""The market index: the most traded coins, weighted equally each day."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from stadf.market.names import coin_of, is_currency, is_leveraged, is_named_peg, quote_of
from stadf.model.records import Prices
from stadf.rules.prices.bad_prints import (
    FARTHEST_NEIGHBOUR,
    PRINT_LOOKBACK,
    bad_prints,
    between,
    each_as_known,
)
from stadf.rules.prices.breaks import segment_starts
from stadf.rules.prices.pegs import pegged_spans
from stadf.stats.array_types import Floats, Ints

LEAST_COINS = 5
MOST_COINS = 50
HISTORY_DAYS = 30
MOST_GAIN = 1.0
FIRST_LEVEL = 100.0
# The index depends on no setting, so it has a longest gap of its own.
_MAX_GAP = 7
_PEG_DAYS = 90
# A bad print's effect is taken out by the first level after it is exposed, if that comes this soon.
_UNDO_DAYS = FARTHEST_NEIGHBOUR + 6
INDEX_LOOKBACK = _UNDO_DAYS + _PEG_DAYS + PRINT_LOOKBACK
# How many of the latest stored levels `chain_index` needs.
KNOWN_LEVELS = FARTHEST_NEIGHBOUR + 2


class IndexDay(NamedTuple):
    """`level` is None on a day with too few members."""

    day: date
    members: int
    level: float | None


def chain_index(
    prices: Mapping[str, Prices],
    universe: Callable[[date], Collection[str]],
    first: date,
    last: date,
    known: Mapping[date, float],
) -> list[IndexDay]:
    """Each day from `first` to `last`, chained to the `KNOWN_LEVELS` latest levels before it in `known`."""
    if last < first:
        return []
    panel = _Panel(prices, universe, first - timedelta(_UNDO_DAYS), last)
    levels = {day: level for day, level in sorted(known.items()) if day < first}
    days = []
    for offset in range((last - first).days + 1):
        day = first + timedelta(offset)
        members = panel.members(day)
        if len(members) >= LEAST_COINS:
            levels[day] = _next_level(panel, day, members, levels) if levels else FIRST_LEVEL
        days.append(IndexDay(day, len(members), levels.get(day)))
    return days


def surging_share(assets: Collection[str], surging: Collection[str]) -> float | None:
    """The share of the coins among `assets` that have an asset in `surging`. None if there is no coin."""
    counted = {name for name in assets if is_coin(name)}
    coins = {coin_of(name) for name in counted}
    return len({coin_of(name) for name in counted.intersection(surging)}) / len(coins) if coins else None


def is_coin(name: str) -> bool:
    """Pegs and leveraged tokens say nothing of the market."""
    return not is_named_peg(name) and not is_leveraged(coin_of(name))


class _Panel:
    """Each asset's gain and turnover by day, as known that day. The gain is NaN if it cannot be a member."""

    def __init__(
        self,
        prices: Mapping[str, Prices],
        universe: Callable[[date], Collection[str]],
        first: date,
        last: date,
    ) -> None:
        self._universe, self._first = universe, first
        self._names = sorted(filter(is_coin, prices))
        self._coins = np.unique([coin_of(name) for name in self._names], return_inverse=True)[1]
        self._quotes = np.array([_quote_rank(name) for name in self._names])
        self._gains, self._turnovers = np.full((2, (last - first).days + 1, len(self._names)), np.nan)
        # By the day of a bad print: its asset, and the day that exposed it.
        self.prints: dict[date, list[tuple[int, date]]] = defaultdict(list)
        start = np.datetime64(first)
        for asset, name in enumerate(self._names):
            series = between(prices[name], start - _PEG_DAYS - PRINT_LOOKBACK, np.datetime64(last))
            wanted = series.days >= start
            if wanted.any():
                rows = (series.days[wanted] - start).astype(np.int64)
                found = each_as_known(series, lambda known: _figures(known, start))
                self._gains[rows, asset], self._turnovers[rows, asset] = found[wanted].T
                for i in bad_prints(series):
                    self.prints[series.days[i].item()].append((asset, series.days[i + 1].item()))

    def members(self, day: date, but: Collection[int] = ()) -> Ints:
        row, watched = (day - self._first).days, frozenset(self._universe(day - timedelta(1)))
        priced = np.flatnonzero(~np.isnan(self._gains[row])).tolist()
        able = np.array([i for i in priced if self._names[i] in watched and i not in but], np.int64)
        ranked = able[np.lexsort((-self._turnovers[row, able], self._quotes[able]))]
        best_of_coin = np.unique(self._coins[ranked], return_index=True)[1]
        return ranked[np.sort(best_of_coin)[:MOST_COINS]]

    def growth(self, day: date, members: Ints) -> float:
        return 1 + math.fsum(self._gains[(day - self._first).days, members]) / max(len(members), 1)

    def growth_as_known(self, day: date, on: date) -> float:
        exposed = [asset for asset, when in self.prints[day] if when <= on]
        return self.growth(day, self.members(day, exposed))


def _next_level(panel: _Panel, day: date, members: Ints, levels: dict[date, float]) -> float:
    began, latest = next(iter(levels)), next(reversed(levels))
    level = levels[latest] * panel.growth(day, members)
    # A stored level never changes, so the level that follows makes up for a bad print in it.
    for ago in range(1, _UNDO_DAYS + 1) if panel.prints else ():
        past = day - timedelta(ago)
        exposed = any(latest < when <= day for _, when in panel.prints.get(past, ()))
        if exposed and past in levels and past > began:
            level *= panel.growth_as_known(past, day) / panel.growth_as_known(past, latest)
    return level


def _figures(prices: Prices, first: np.datetime64) -> Floats:
    days, closes = prices.days, prices.closes
    figures = np.full((len(days), 2), np.nan)
    starts = segment_starts(prices, _MAX_GAP, _PEG_DAYS)
    able = np.flatnonzero((days >= first) & (np.arange(len(days)) - starts >= HISTORY_DAYS))
    able = able[(days[able] - 1 == days[able - 1]) & ~pegged_spans(closes, starts[able], able)]
    figures[able, 0] = np.minimum(closes[able] / closes[able - 1] - 1, MOST_GAIN)
    figures[able, 1] = 0.0
    if prices.volumes is not None:
        before = able[:, None] - np.arange(1, HISTORY_DAYS + 1)
        turnovers = np.sort(np.nan_to_num(closes * prices.volumes)[before], axis=1)
        figures[able, 1] = (turnovers[:, (HISTORY_DAYS - 1) // 2] + turnovers[:, HISTORY_DAYS // 2]) / 2
    return figures


def _quote_rank(name: str) -> int:
    """Turnovers in dollars cannot be set against those in won, and a price in BTC hides the market's move."""
    quote = quote_of(name)
    if not quote or "USD" in quote:
        return 0
    return 1 if is_currency(quote) else 2
