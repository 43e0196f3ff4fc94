"""How far an asset is from each episode: the next close that would open, worsen or burst one."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from stadf.market.names import is_named_peg
from stadf.model.episodes import ALERT, DEPEG, SURGE, EpisodeState
from stadf.model.records import Prices
from stadf.rules.episodes.crashes import CRASHES, RALLIES
from stadf.rules.prices.bad_prints import bad_prints, without
from stadf.rules.prices.breaks import segment_starts
from stadf.rules.prices.peg_levels import LEVEL_LOOKBACK, kept_levels
from stadf.settings import Method
from stadf.stats.array_types import Floats

_Next = Literal["opened", "worsened", "burst"]


class Trigger(NamedTuple):
    """A close tomorrow at or beyond `close` would cause the `transition`. It lies `move` from today's."""

    kind: str
    transition: _Next
    close: float
    move: float


def triggers(
    asset: str, prices: Prices, day: date, episodes: Mapping[str, EpisodeState], method: Method
) -> tuple[Trigger, ...]:
    """`prices` end on `day`, and reach back a year and to the opening of each of the open `episodes`.

    An alert opens on evidence, so no price is given for that. There are none on a day with no close.
    """
    if not len(prices.days) or prices.days[-1] != np.datetime64(day):
        return ()
    prices = without(prices, bad_prints(prices))
    return tuple(
        Trigger(kind, transition, float(close), float(close / prices.closes[-1] - 1))
        for kind, transition, close in _thresholds(asset, prices, episodes, method)
        if close > 0
    )


def _thresholds(
    asset: str, prices: Prices, episodes: Mapping[str, EpisodeState], method: Method
) -> Iterator[tuple[str, _Next, float]]:
    first = segment_starts(prices, method.max_gap, LEVEL_LOOKBACK)[-1]

    def lately(days: int) -> Floats:
        """The closes that will share tomorrow's last `days`."""
        oldest = prices.days[-1] - (days - 2)
        return prices.closes[max(first, prices.days.searchsorted(oldest)) :]

    def told(episode: EpisodeState) -> float:
        return float(prices.closes[prices.days.searchsorted(np.datetime64(episode.last_step))])

    level = kept_levels(prices, asset, method.max_gap)[-1]
    is_peg = DEPEG in episodes or not np.isnan(level)
    if alert := episodes.get(ALERT):
        yield ALERT, "burst", (1 - method.alerts.burst_drop) * alert.peak_value
    rule = method.surges
    if surge := episodes.get(SURGE):
        yield SURGE, "burst", (1 - rule.burst_drop) * surge.peak_value
    elif not (is_peg or is_named_peg(asset)) and len(prices.days) - first + 1 >= rule.min_closes:
        yield SURGE, "opened", max(lately(rule.days).max(), rule.multiple * lately(rule.days).min())
    recent = lately(method.losses.days)
    for move, start in ((CRASHES, recent.max()), (RALLIES, recent.min())):
        if episode := episodes.get(move.kind):
            yield move.kind, "worsened", move.threshold(told(episode), method.losses)
        else:
            yield move.kind, "opened", move.threshold(start, method.losses)
    if depeg := episodes.get(DEPEG):
        yield DEPEG, "worsened", 2 * told(depeg) - depeg.start_value
    elif is_peg:
        side = 1 if prices.closes[-1] > level else -1
        yield DEPEG, "opened", level * (1 + side * method.losses.peg)
