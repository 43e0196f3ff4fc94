"""The surge life cycle, as a pure function of one asset's prices."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from stadf.model.records import Outcome, Prices, Surge
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, bad_prints, between, each_as_known
from stadf.rules.prices.breaks import segment_starts
from stadf.rules.prices.pegs import HELD_CLOSES, is_regaining_peg, looks_pegged
from stadf.settings.model import SurgeRule
from stadf.stats.array_types import Ints

# How long a peg is remembered.
_PEG_DAYS = 365
# Decimal prices that are exactly on a threshold must not miss it by a rounding error.
_SLACK = 1 + 1e-12


class SurgeLife(NamedTuple):
    """Every surge in its last state, and the one that was open on each day, as known that day."""

    surges: list[Surge]
    open_on: dict[date, Surge]


class _Close(NamedTuple):
    """`opens` is the surge that this close starts if none is open."""

    price: float
    after_break: bool
    opens: Surge | None


class _State(NamedTuple):
    ended: tuple[Surge, ...] = ()
    surge: Surge | None = None
    last_priced: date = date.min

    def end(self, day: date, outcome: Outcome) -> "_State":
        assert self.surge
        return _State((*self.ended, self.surge._replace(closed=day, outcome=outcome)), None, self.last_priced)


def surge_lookback(rule: SurgeRule) -> int:
    """How many days before `first` a price can matter."""
    return _memory(rule) + PRINT_LOOKBACK


def follow_surges(
    prices: Prices,
    rule: SurgeRule,
    max_gap: int,
    first: date,
    last: date,
    *,
    currency: bool = False,
    stops: Collection[date] = (),
) -> SurgeLife:
    """Apply the rule from `first`, with no surge open, to `last`. `stops` are the days of delistings.

    A surge that a bad print ended is open again from the next close. So to carry on from stored surges,
    start at the opening of any that was open on the last close before the print.
    """
    if currency or last < first:
        return SurgeLife([], {})
    prices = between(prices, np.datetime64(first) - surge_lookback(rule), np.datetime64(last))
    closes = _closes(prices, rule, max_gap, first)
    bad = set(prices.days[bad_prints(prices)].tolist())
    open_on = {}
    # The two differ from a bad print until the next close: `sound` never saw the print.
    known = sound = _State()
    for offset in range((last - first).days + 1):
        day = first + timedelta(offset)
        close = closes.get(day)
        known = _advanced(sound if close else known, day, close, rule, max_gap, day in stops)
        if close and day not in bad:
            sound = known
        else:
            sound = _advanced(sound, day, None, rule, max_gap, day in stops)
        if known.surge:
            open_on[day] = known.surge
    return SurgeLife([*known.ended, *([known.surge] if known.surge else [])], open_on)


def _advanced(
    state: _State, day: date, close: _Close | None, rule: SurgeRule, max_gap: int, stopped: bool
) -> _State:
    if surge := state.surge:
        if stopped or (close.after_break if close else (day - state.last_priced).days > max_gap):
            return state.end(day, Outcome.INTERRUPTED)
        if not close:
            return state
        if close.price > surge.peak_close:
            return _State(state.ended, surge._replace(peak_day=day, peak_close=close.price), day)
        if close.price <= (1 - rule.burst_drop) * surge.peak_close * _SLACK:
            state = state.end(day, Outcome.BURST)
        elif (day - surge.peak_day).days >= rule.fade_days:
            state = state.end(day, Outcome.FADED)
        else:
            return _State(state.ended, surge, day)
    return _State(state.ended, close.opens, day) if close and close.opens and not stopped else state


def _closes(prices: Prices, rule: SurgeRule, max_gap: int, first: date) -> dict[date, _Close]:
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
            opens = Surge(day, low_day, low, day, price)
        closes[day] = _Close(price, bool(after_break), opens)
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
    for i in able[(closes[able] >= highs) & (closes[able] * _SLACK >= rule.multiple * lows)]:
        earlier = closes[oldest[i] : i]
        pegged = len(earlier) + 1 >= HELD_CLOSES and looks_pegged(earlier)
        if not pegged and not is_regaining_peg(earlier, closes[i]):
            low = starts[i] + closes[starts[i] : i + 1].argmin()
            marks[i, 1] = (days[i] - days[low]).astype(np.int64)
    return marks


def _memory(rule: SurgeRule) -> int:
    return max(_PEG_DAYS, rule.days, 2 * rule.min_closes)
