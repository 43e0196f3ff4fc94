"""Crashes, and rallies, which are their mirror image: pure functions of one asset's prices."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stadf.model.episodes import CRASH, RALLY, EpisodeState, Outcome
from stadf.model.records import Prices
from stadf.model.spans import Span
from stadf.rules.episodes.replay import SLACK, EpisodeLog, RuleClose, follow_closes
from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, between, each_as_known
from stadf.rules.prices.breaks import segment_starts
from stadf.settings import LossRule, Method
from stadf.stats.array_types import Floats


def crash_lookback(method: Method) -> int:
    # A close after the longest gap must still be seen to follow no break.
    return max(method.losses.days, method.max_gap + 1) + PRINT_LOOKBACK


def is_undone(episode: EpisodeState, close: float | None, later: Iterable[float], rule: LossRule) -> bool:
    """Whether the price is back near where an open crash or rally began.

    It must be as near to each of the `later` closes, since it may have passed its old level and turned again.
    """
    if episode.kind not in (CRASH, RALLY) or not close:
        return False
    ratios = [close / level for level in (episode.start_value, *later)]
    return (min(ratios) if episode.kind == CRASH else 1 / max(ratios)) > 1 - rule.drop / 2


@dataclass(frozen=True)
class SharpMove:
    """The rule of one direction. `sign` is 1 for a rise and -1 for a fall."""

    kind: str
    sign: int

    def threshold(self, value: float, rule: LossRule) -> float:
        """The close that lies one whole move beyond `value`."""
        return value / (1 - rule.drop) ** self.sign

    def follow(
        self, prices: Prices, method: Method, span: Span, *, asset: str = "", stops: Collection[date] = ()
    ) -> EpisodeLog:
        """Apply the rule over `span`, starting with none open. Every asset has the same rule, pegs too."""
        if span.last < span.first:
            return EpisodeLog()
        prices = between(prices, np.datetime64(span.first) - crash_lookback(method), np.datetime64(span.last))
        closes = self._closes(prices, method, span.first)
        advance = partial(self._advanced, method.losses, closes)
        return follow_closes(prices, closes, advance, span, method.max_gap, stops)

    def _has_moved(self, start: float, close: float, rule: LossRule) -> bool:
        low, high = (start, close) if self.sign > 0 else (close, start)
        return low <= (1 - rule.drop) * high * SLACK

    def _advanced(
        self, rule: LossRule, closes: Mapping[date, RuleClose], episode: EpisodeState, day: date, close: float
    ) -> EpisodeState:
        if self.sign * (close - episode.peak_value) > 0:
            episode = episode._replace(peak_day=day, peak_value=close)
            is_worse = self._has_moved(closes[episode.last_step].price, close, rule)
            return episode.worsened_on(day) if is_worse else episode
        return episode.ended(day, Outcome.FADED) if (day - episode.peak_day).days >= rule.days else episode

    def _closes(self, prices: Prices, method: Method, first: date) -> dict[date, RuleClose]:
        if not len(prices.days):
            return {}
        marks = each_as_known(prices, partial(self._marks, method=method))
        skip = int(prices.days.searchsorted(np.datetime64(first)))
        closes = {}
        for day, price, (after_break, age, start) in zip(
            prices.days[skip:].tolist(), prices.closes[skip:].tolist(), marks[skip:].tolist(), strict=True
        ):
            opens = None
            if self._has_moved(start, price, method.losses):
                opens = EpisodeState(self.kind, day, day - timedelta(age), start, day, price)
            closes[day] = RuleClose(price, bool(after_break), opens)
        return closes

    def _marks(self, prices: Prices, method: Method) -> Floats:
        """For each close: whether it follows a break, and the age and price of the close it moved from."""
        days, width = prices.days, method.losses.days
        positions = np.arange(len(days))
        oldest = segment_starts(prices, method.max_gap, crash_lookback(method))
        starts = np.maximum(oldest, days.searchsorted(days - (width - 1)))
        windows = sliding_window_view(np.append(np.zeros(width - 1), self.sign * prices.closes), width)
        inside = np.arange(1 - width, 1) >= (starts - positions)[:, None]
        extremes = positions + 1 - width + np.where(inside, windows, np.inf).argmin(axis=1)
        ages = (days - days[extremes]).astype(np.int64)
        return np.column_stack((oldest == positions, ages, prices.closes[extremes]))


CRASHES, RALLIES = SharpMove(CRASH, -1), SharpMove(RALLY, 1)
