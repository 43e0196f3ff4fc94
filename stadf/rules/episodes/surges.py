"""The surge life cycle, as a pure function of one asset's prices."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import partial

import numpy as np

from stadf.market.names import is_named_peg
from stadf.model.episodes import SURGE, EpisodeState, Outcome
from stadf.model.records import Prices
from stadf.model.spans import Span
from stadf.rules.episodes.replay import SLACK, EpisodeLog, RuleClose, follow_closes
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, between, each_as_known
from stadf.rules.prices.breaks import segment_starts
from stadf.rules.prices.pegs import HELD_CLOSES, is_regaining_peg, looks_pegged
from stadf.settings import Method
from stadf.settings.model import SurgeRule
from stadf.stats.array_types import Ints

# How long a peg is remembered.
_PEG_DAYS = 365


def surge_lookback(method: Method) -> int:
    return _memory(method.surges) + PRINT_LOOKBACK


def follow_surges(
    prices: Prices, method: Method, span: Span, *, asset: str = "", stops: Collection[date] = ()
) -> EpisodeLog:
    """Apply the rule over `span`, starting with no surge open. `stops` are the days of delistings."""
    if is_named_peg(asset) or span.last < span.first:
        return EpisodeLog()
    prices = between(prices, np.datetime64(span.first) - surge_lookback(method), np.datetime64(span.last))
    closes = _closes(prices, method.surges, method.max_gap, span.first)
    return follow_closes(prices, closes, partial(_advanced, method.surges), span, method.max_gap, stops)


def _advanced(rule: SurgeRule, surge: EpisodeState, day: date, close: float) -> EpisodeState:
    if close > surge.peak_value:
        return surge._replace(peak_day=day, peak_value=close)
    if close <= (1 - rule.burst_drop) * surge.peak_value * SLACK:
        return surge.ended(day, Outcome.BURST)
    if (day - surge.peak_day).days >= rule.fade_days:
        return surge.ended(day, Outcome.FADED)
    return surge


def _closes(prices: Prices, rule: SurgeRule, max_gap: int, first: date) -> dict[date, RuleClose]:
    marks = each_as_known(prices, lambda known: _marks(known, rule, max_gap, first))
    skip = int(prices.days.searchsorted(np.datetime64(first)))
    closes = {}
    for day, price, (after_break, days_from_low) in zip(
        prices.days[skip:].tolist(), prices.closes[skip:].tolist(), marks[skip:].tolist(), strict=True
    ):
        opens = None
        if days_from_low:
            low_day = day - timedelta(days_from_low)
            low = float(prices.closes[prices.days.searchsorted(np.datetime64(low_day))])
            opens = EpisodeState(
                kind=SURGE, opened=day, start_day=low_day, start_value=low, peak_day=day, peak_value=price
            )
        closes[day] = RuleClose(price, bool(after_break), opens)
    return closes


def _marks(prices: Prices, rule: SurgeRule, max_gap: int, first: date) -> Ints:
    """For each close: whether it follows a break, and the days since its low if it can open a surge."""
    days, closes = prices.days, prices.closes
    positions = np.arange(len(days))
    oldest = segment_starts(prices, max_gap, _memory(rule))
    starts = np.maximum(oldest, days.searchsorted(days - (rule.days - 1)))
    marks = np.zeros((len(days), 2), np.int64)
    marks[:, 0] = oldest == positions
    able = np.flatnonzero((days >= np.datetime64(first)) & (positions - oldest + 1 >= rule.min_closes))
    if not len(able):
        return marks
    # Every other span is that of the closes before one of `able`.
    spans = np.column_stack((starts[able], able)).ravel()
    highs, lows = np.maximum.reduceat(closes, spans)[::2], np.minimum.reduceat(closes, spans)[::2]
    for i in able[(closes[able] >= highs) & (closes[able] * SLACK >= rule.multiple * lows)]:
        earlier = closes[oldest[i] : i]
        pegged = len(earlier) + 1 >= HELD_CLOSES and looks_pegged(earlier)
        if not pegged and not is_regaining_peg(earlier, closes[i]):
            low = starts[i] + closes[starts[i] : i + 1].argmin()
            marks[i, 1] = (days[i] - days[low]).astype(np.int64)
    return marks


def _memory(rule: SurgeRule) -> int:
    return max(_PEG_DAYS, rule.days, 2 * rule.min_closes)
