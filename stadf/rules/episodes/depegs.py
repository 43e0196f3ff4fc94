"""The depeg life cycle, as a pure function of one asset's name and prices."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import partial

import numpy as np

from stadf.market.names import is_at_par
from stadf.model.episodes import DEPEG, EpisodeState, Outcome
from stadf.model.records import Prices
from stadf.model.spans import Span
from stadf.rules.episodes.replay import SLACK, EpisodeLog, RuleClose, follow_closes
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, between, each_as_known
from stadf.rules.prices.breaks import segment_starts
from stadf.rules.prices.peg_levels import LEVEL_LOOKBACK, kept_levels
from stadf.settings import LossRule, Method
from stadf.stats.array_types import Floats

RECOVERY_CLOSES = 3
_RECOVERY_BAND = 0.005


def depeg_lookback(method: Method) -> int:
    return LEVEL_LOOKBACK + PRINT_LOOKBACK


def recovery_band(rule: LossRule) -> float:
    """How near its level a peg must close to have recovered. It is always nearer than what opens a depeg."""
    return min(_RECOVERY_BAND, rule.peg / 2)


def follow_depegs(
    prices: Prices, method: Method, span: Span, *, asset: str = "", stops: Collection[date] = ()
) -> EpisodeLog:
    """Apply the rule over `span`, starting with no depeg open. An open one keeps its level for good."""
    prices = between(prices, np.datetime64(span.first) - depeg_lookback(method), np.datetime64(span.last))
    if span.last < span.first or not len(prices.days):
        return EpisodeLog()
    marks = each_as_known(prices, partial(_marks, asset=asset, max_gap=method.max_gap))
    if np.isnan(marks[:, 1]).all():
        return EpisodeLog()
    closes, recent, rule = {}, {}, method.losses
    days = prices.days.tolist()
    for day, previous_day, price, (after_break, level, *before) in zip(
        days, [days[0], *days], prices.closes.tolist(), marks.tolist(), strict=False
    ):
        # A level that only prices vouch for is left once: a coin that has long floated does not depeg again.
        was_held = is_at_par(asset) or not _is_off(before[0], level, rule)
        opens = None
        if was_held and _is_off(price, level, rule):
            opens = EpisodeState(DEPEG, day, day if after_break else previous_day, level, day, price)
        closes[day], recent[day] = RuleClose(price, bool(after_break), opens), (price, *before)
    return follow_closes(prices, closes, partial(_advanced, rule, recent), span, method.max_gap, stops)


def _is_off(close: float, level: float, rule: LossRule) -> bool:
    """False where there is no level."""
    return abs(close / level - 1) > rule.peg * SLACK


def _advanced(
    rule: LossRule, recent: Mapping[date, Sequence[float]], depeg: EpisodeState, day: date, close: float
) -> EpisodeState:
    def distance(price: float) -> float:
        return abs(price / depeg.start_value - 1)

    if distance(close) > distance(depeg.peak_value):
        depeg = depeg._replace(peak_day=day, peak_value=close)
        has_doubled = distance(close) * SLACK >= 2 * distance(recent[depeg.last_step][0])
        return depeg.worsened_on(day) if has_doubled else depeg
    if all(distance(price) <= recovery_band(rule) * SLACK for price in recent[day]):
        return depeg.ended(day, Outcome.RECOVERED)
    return depeg


def _marks(prices: Prices, asset: str, max_gap: int) -> Floats:
    """For each close: whether it follows a break, the level kept until then, and the closes just before."""
    count = len(prices.days)
    after_break = segment_starts(prices, max_gap, LEVEL_LOOKBACK) == np.arange(count)
    before = [np.append(np.full(n, math.nan), prices.closes)[:count] for n in range(1, RECOVERY_CLOSES)]
    return np.column_stack((after_break, kept_levels(prices, asset, max_gap), *before))
