"""Each day's odds of a fall, or why there are none."""

from collections.abc import Iterable
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stadf.model.records import Cause, Prices
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, between, each_as_known
from stadf.rules.prices.breaks import segment_starts
from stadf.rules.prices.pegs import pegged_spans
from stadf.stats.array_types import Floats
from stadf.stats.fall_odds import LEAST_CLOSES, MOST_CLOSES, inputs, odds_of

# A year of closes, with room for missing days.
_OLDEST = 400
ODDS_LOOKBACK = _OLDEST + PRINT_LOOKBACK
# Weekly prices and those of markets that close at weekends miss more, and the model knows neither.
MOST_MISSING = 0.25
_CAUSES = (None, Cause.SHORT, Cause.GAPPY, Cause.PEGGED)


def odds_by_day(
    prices: Prices, max_gap: int, first: date, *, currency: bool = False
) -> dict[date, float | Cause]:
    """For each priced day from `first`: `fall_odds` of the closes since the last break, as known that day."""
    days: list[date] = prices.days[prices.days >= np.datetime64(first)].tolist()
    if currency or not days:
        return dict.fromkeys(days, Cause.PEGGED)
    rows = inputs_by_day(prices, max_gap, first)
    causes, odds = rows[:, 0].astype(np.int64).tolist(), odds_of(rows[:, 1:]).tolist()
    return {day: _CAUSES[cause] or value for day, cause, value in zip(days, causes, odds, strict=True)}


def ranks_by_odds(odds: Iterable[tuple[str, float | None]]) -> dict[str, int]:
    """Each coin's place by the odds of a fall, from 1 for the highest. A coin counts by its highest odds."""
    highest: dict[str, float] = {}
    for coin, chance in odds:
        if chance is not None:
            highest[coin] = max(chance, highest.get(coin, 0))
    places: dict[float, int] = {}
    for place, chance in enumerate(sorted(highest.values(), reverse=True), 1):
        places.setdefault(chance, place)
    return {coin: places[chance] for coin, chance in highest.items()}


def inputs_by_day(prices: Prices, max_gap: int, first: date) -> Floats:
    """For each priced day from `first`: 0 if it can have odds, then the model's inputs."""
    prices = between(prices, np.datetime64(first) - ODDS_LOOKBACK, prices.days[-1])
    rows = each_as_known(prices, lambda known: _rows(known, max_gap, first))
    return rows[prices.days >= np.datetime64(first)]


def volatility(prices: Prices) -> Floats:
    """The standard deviation of the last 30 log returns: the plain rival that the odds must beat."""

    def spreads(known: Prices) -> Floats:
        returns = np.diff(np.log(known.closes), prepend=np.full(30, np.nan))
        return np.asarray(sliding_window_view(returns, 30).std(axis=1))

    return each_as_known(prices, spreads)


def _rows(prices: Prices, max_gap: int, first: date) -> Floats:
    positions = np.arange(len(prices.days))
    starts = np.maximum(segment_starts(prices, max_gap, _OLDEST), positions - (MOST_CLOSES - 1))
    ends = np.flatnonzero((prices.days >= np.datetime64(first)) & (positions - starts + 1 >= LEAST_CLOSES))
    starts = starts[ends]
    gappy = ends - starts < (1 - MOST_MISSING) * (prices.days[ends] - prices.days[starts]).astype(np.int64)
    found = inputs(prices.closes, starts, ends)
    rows = np.zeros((len(positions), 1 + found.shape[1]))
    rows[:, 0] = _CAUSES.index(Cause.SHORT)
    rows[ends, 0] = pegged_spans(prices.closes, starts, ends + 1) * _CAUSES.index(Cause.PEGGED)
    rows[ends[gappy], 0] = _CAUSES.index(Cause.GAPPY)
    rows[ends, 1:] = found
    return rows
