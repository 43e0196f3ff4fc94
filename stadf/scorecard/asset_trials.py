"""Try three rules on one asset: as it was, with random signs, and with planted bubbles."""

import zlib
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stadf.market.names import is_named_peg
from stadf.model.records import Cause, Measurement, Prices
from stadf.rules.episodes.alerts import follow_alerts
from stadf.rules.forward_returns import returns_ahead
from stadf.rules.market.index import is_coin
from stadf.rules.measure.sample_tests import run_tests
from stadf.rules.measure.samples import DaySample, Sampler
from stadf.rules.prices.bad_prints import bad_prints, between, without
from stadf.rules.prices.breaks import find_breaks
from stadf.scorecard.daily_flags import Signals, signals_of
from stadf.scorecard.metrics import Flags
from stadf.settings import Method
from stadf.stats.array_types import Floats

RULES = ("stadf alert", "SADF rejects", "STADF rejects")
HORIZONS = (30, 90, 180)
TURNOVER_DAYS = 90
BUBBLE_DAYS = 60
# The whole planted rise, in standard deviations of the year's daily log returns before it.
BUBBLE_SIZES = (15, 30)


class FlaggedDays(NamedTuple):
    """For each priced day: whether it was tested, and by rule whether it was flagged."""

    tested: Flags
    flagged: Flags

    @property
    def onsets(self) -> Flags:
        """The first day of each run of flagged days: what a reader would call a new alert."""
        before = np.pad(self.flagged[:, :-1], ((0, 0), (1, 0)))
        return self.flagged & ~before


class Planted(NamedTuple):
    """By rule: the days until the bubble was flagged, or NaN; and whether those days were flagged anyway."""

    size: int
    delay: Floats
    anyway: Flags


@dataclass(frozen=True)
class Trial:
    """`after` holds, for each horizon, each day's later return and worst drawdown; NaN where unknown."""

    real: FlaggedDays
    random: FlaggedDays
    planted: list[Planted]
    after: dict[int, tuple[Floats, Floats]]
    # None for a leveraged token, which booms and halves by design.
    signals: Signals | None = None


def run_trial(
    asset: str, prices: Prices, windows: Sequence[int], method: Method, seed: int, least_turnover: float = 0
) -> Trial | None:
    """None if no day can be tested. An asset's draws do not depend on which others take part."""
    if is_named_peg(asset):
        return None
    days: list[date] = prices.days.tolist()
    thin = frozenset(prices.days[~liquid_days(prices, least_turnover)].tolist())
    results = measure_windows(prices, days, windows, method, thin)
    real = flagged_days(prices, results, method)
    if not real.tested.any():
        return None
    rng = np.random.default_rng([seed, zlib.crc32(asset.encode())])
    flipped = with_random_signs(prices, method, rng)
    random = flagged_days(flipped, measure_windows(flipped, days, windows, method, thin), method)
    planted = []
    for start in _plots(prices, real.tested, method, rng):
        plot = slice(start + 1, start + 1 + BUBBLE_DAYS)
        for size in BUBBLE_SIZES:
            grown = measure_windows(with_bubble(prices, start, size), days[plot], windows, method)
            joined = [before[: start + 1] + after for before, after in zip(results, grown, strict=True)]
            seen = flagged_days(prices, joined, method).flagged[:, plot]
            delay = np.where(seen.any(axis=1), seen.argmax(axis=1) + 1.0, np.nan)
            planted.append(Planted(size, delay, np.asarray(real.flagged[:, plot].any(axis=1))))
    after = {horizon: returns_ahead(prices, method.max_gap, horizon) for horizon in HORIZONS}
    signals = signals_of(prices, results, real.tested, real.flagged, method) if is_coin(asset) else None
    return Trial(real, random, planted, after, signals)


def with_random_signs(prices: Prices, method: Method, rng: np.random.Generator) -> Prices:
    """The same sizes of returns on the same days, so the same volatility and jumps, but no bubble."""
    return with_signs(prices, rng.choice([-1.0, 1.0], len(prices.days)), method)


def with_signs(prices: Prices, signs: Floats, method: Method) -> Prices:
    """Multiply each log return by its sign. Breaks and turnovers stay, and bad prints become missing days."""
    bad = bad_prints(prices)
    prices, signs = without(prices, bad), np.delete(signs, bad)
    steps = np.diff(np.log(prices.closes), prepend=np.log(prices.closes[0]))
    breaks = [found.position for found in find_breaks(prices, method.max_gap)]
    signs[breaks] = 1
    closes = prices.closes[0] * np.exp(np.cumsum(signs * steps))
    opens = np.concatenate(([np.nan], closes[:-1]))
    opens[breaks] = (prices.opens * closes / prices.closes)[breaks]
    volumes = None if prices.volumes is None else prices.volumes * prices.closes / closes
    return replace(prices, closes=closes, opens=opens, volumes=volumes)


def with_bubble(prices: Prices, start: int, size: float) -> Prices:
    """Add a rise that grows as exp(3t/60) over the 60 days after position `start`, and stop there."""
    end = start + 1 + BUBBLE_DAYS
    year = between(prices, prices.days[max(0, start - 365)], prices.days[start])
    spread = np.diff(np.log(without(year, bad_prints(year)).closes)).std()
    shape = np.expm1(3 * np.clip(np.arange(end) - start, 0, None) / BUBBLE_DAYS) / np.expm1(3)
    factor = np.exp(size * spread * shape)
    kept = between(prices, prices.days[0], prices.days[end - 1])
    return replace(kept, closes=kept.closes * factor, opens=kept.opens * np.roll(factor, 1))


def measure_windows(
    prices: Prices, days: Sequence[date], windows: Sequence[int], method: Method, thin: Container[date] = ()
) -> list[list[Measurement]]:
    """By window, each day's measurement. The `thin` days go untested."""

    def measure(sample: DaySample, window: int) -> Measurement:
        skipped = sample.day in thin and not sample.cause
        return run_tests(sample._replace(cause=Cause.NO_PRICES) if skipped else sample, window, method)[0]

    samplers = {window: Sampler(prices, window, method) for window in windows}
    return [[measure(sampler.cut(day), window) for day in days] for window, sampler in samplers.items()]


def flagged_days(prices: Prices, by_window: Sequence[Sequence[Measurement]], method: Method) -> FlaggedDays:
    """An asset is flagged when any of its windows is."""
    prints = frozenset(prices.days[bad_prints(prices)].tolist())
    marks = []
    for results in by_window:
        open_on = follow_alerts(results, method.alerts, bad_prints=prints).open_on
        marks.append(
            [
                (
                    not r.cause,
                    r.day in open_on,
                    (r.p_sadf or 1) <= method.level,
                    (r.p_stadf or 1) <= method.level,
                )
                for r in results
            ]
        )
    merged = np.any(marks, axis=0).T
    return FlaggedDays(merged[0], merged[1:])


def _plots(prices: Prices, tested: Flags, method: Method, rng: np.random.Generator) -> list[int]:
    """About one start for each tested year, with 60 tested days after it and no break in the year before."""
    breaks = [found.position for found in find_breaks(prices, method.max_gap)]
    usable = [
        start
        for start in range(len(tested) - BUBBLE_DAYS)
        if tested[start : start + BUBBLE_DAYS + 1].all()
        and (prices.days[start + BUBBLE_DAYS] - prices.days[start]).item() == timedelta(BUBBLE_DAYS)
        and not any(start - 365 < position <= start + BUBBLE_DAYS for position in breaks)
    ]
    count = min(len(usable), max(1, round(int(tested.sum()) / 365)))
    return sorted(rng.choice(usable, count, replace=False).tolist()) if usable else []


def liquid_days(prices: Prices, least_turnover: float) -> NDArray[np.bool_]:
    """Whether the median of close times volume over the last 90 closes is at least `least_turnover`."""
    volumes = np.zeros(len(prices.days)) if prices.volumes is None else np.nan_to_num(prices.volumes)
    medians = pd.Series(prices.closes * volumes).rolling(TURNOVER_DAYS, min_periods=1).median()
    return np.asarray(medians.to_numpy() >= least_turnover)
