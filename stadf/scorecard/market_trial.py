"""Try the alert rule on the market index: as it was, and with one random sign for each date."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Prices
from stadf.rules.forward_returns import moves_ahead
from stadf.rules.market.index import chain_index
from stadf.scorecard.asset_trials import (
    RULES,
    FlaggedDays,
    flagged_days,
    liquid_days,
    measure_windows,
    with_signs,
)
from stadf.scorecard.booms import MoveRates
from stadf.scorecard.metrics import Months
from stadf.settings import Method

# One history of random signs holds too few alerts to count.
RANDOM_MARKETS = 10
# An index is calmer than its coins, so it is given longer to fall.
MARKET_HORIZON = 90


@dataclass(frozen=True)
class Stretch:
    """The first and last day in alert, as YYYY-MM-DD."""

    first: str
    last: str


@dataclass(frozen=True)
class MarketCard:
    """`levels` is the index by day."""

    years: float
    alerts: list[Stretch]
    alerts_per_year: float
    random_alerts_per_year: float | None
    followed: list[MoveRates]
    levels: dict[str, float] = field(repr=False)


class MarketTrial(NamedTuple):
    card: MarketCard
    alerting: NDArray[np.datetime64]


class _Run(NamedTuple):
    levels: Prices
    seen: FlaggedDays


def try_market(
    prices: Mapping[str, Prices],
    windows: Sequence[int],
    method: Method,
    seed: int,
    least_turnover: float = 0,
    each: Callable[[Callable[[int], _Run], range], Iterable[_Run]] = map,
) -> MarketTrial | None:
    """None if the index never has enough coins and history. `each` may run the random markets in parallel."""
    universes: dict[date, list[str]] = defaultdict(list)
    for name, series in prices.items():
        for day in series.days[liquid_days(series, least_turnover)].tolist():
            universes[day].append(name)
    if not universes:
        return None

    def run(market: Mapping[str, Prices]) -> _Run:
        chained = chain_index(market, lambda day: universes.get(day, ()), min(universes), max(universes), {})
        known = {row.day: row.level for row in chained if row.level is not None}
        closes = np.array(list(known.values()))
        levels = Prices(np.array(list(known), "datetime64[D]"), closes, np.full(len(closes), np.nan))
        if not known:
            return _Run(levels, FlaggedDays(np.zeros(0, bool), np.zeros((len(RULES), 0), bool)))
        return _Run(
            levels, flagged_days(levels, measure_windows(levels, list(known), windows, method), method)
        )

    def run_random(draw: int) -> _Run:
        return run(with_shared_signs(prices, method, np.random.default_rng([seed, draw])))

    real = run(prices)
    if not real.seen.tested.any():
        return None
    alerting = real.seen.flagged[0]
    edges = np.flatnonzero(np.diff(alerting, prepend=False, append=False)).reshape(-1, 2)
    days = real.levels.days
    years = int(real.seen.tested.sum()) / 365
    card = MarketCard(
        years,
        [Stretch(str(days[start]), str(days[end - 1])) for start, end in edges],
        len(edges) / years,
        _alerts_per_year(list(each(run_random, range(RANDOM_MARKETS)))),
        _followed(real, method, seed),
        dict(zip(map(str, days), real.levels.closes.tolist(), strict=True)),
    )
    return MarketTrial(card, days[alerting])


def with_shared_signs(
    prices: Mapping[str, Prices], method: Method, rng: np.random.Generator
) -> dict[str, Prices]:
    """One random sign for each date, so that coins still move together."""
    first, last = min(s.days[0] for s in prices.values()), max(s.days[-1] for s in prices.values())
    signs = rng.choice([-1.0, 1.0], (last - first).astype(np.int64) + 1)
    return {
        name: with_signs(series, signs[(series.days - first).astype(np.int64)], method)
        for name, series in prices.items()
    }


def _alerts_per_year(runs: Sequence[_Run]) -> float | None:
    days = sum(int(run.seen.tested.sum()) for run in runs)
    return 365 * sum(int(run.seen.onsets[0].sum()) for run in runs) / days if days else None


def _followed(run: _Run, method: Method, seed: int) -> list[MoveRates]:
    fell, rose = moves_ahead(run.levels, method.max_gap, MARKET_HORIZON)
    known, alerting = run.seen.tested & ~np.isnan(fell), run.seen.flagged[0]
    months = Months(run.levels.days, seed)
    return [
        MoveRates.of(name, days, fell, rose, months)
        for name, days in (("a day in alert", known & alerting), ("any other day", known & ~alerting))
    ]
