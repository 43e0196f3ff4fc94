"""How well `book_risk` holds its levels on random books, beside plain historical simulation.

    python -m benchmarks.risk_backtest FOLDER [--from 2021-01-01]

The folder has a file of daily closes for each coin. Exits with 1 if a figure is outside its range.
"""

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.price_sets import read_prices
from stadf.market.names import is_currency, is_leveraged
from stadf.model.records import Prices
from stadf.rules.forward_returns import CleanPrices
from stadf.settings import Method
from stadf.stats.risk.backtest import Trials, score
from stadf.stats.risk.filtering import FilteredCoin, filter_closes
from stadf.stats.risk.simulation import Simulation

# By horizon: the levels that are shown, each with the range in which its share of breaches must lie.
RANGES = {1: {0.95: (0.04, 0.06), 0.99: (0.006, 0.014)}, 30: {0.95: (0.02, 0.09)}}
BOOKS_A_DAY = {1: 6, 30: 1}
SIZES = (5, 20)
LIQUID_DAYS, LIQUID_TURNOVER = 90, 1e6


def filtered(prices: Prices, calendar: np.ndarray) -> FilteredCoin:
    """Without bad prints, and with no return across a break."""
    clean = CleanPrices(prices, Method().max_gap)
    closes = np.full(len(calendar), np.nan)
    closes[calendar.searchsorted(clean.prices.days)] = clean.prices.closes
    closes[calendar.searchsorted(clean.prices.days[[found.position for found in clean.breaks]])] = np.nan
    return filter_closes(closes)


def liquid(prices: Prices, calendar: np.ndarray) -> np.ndarray:
    """Whether the median turnover up to each day was large enough, so that no choice looks ahead."""
    turnover = pd.Series(prices.volumes * prices.closes, prices.days).reindex(calendar)
    return (turnover.rolling(LIQUID_DAYS, min_periods=1).median() > LIQUID_TURNOVER).to_numpy()


def random_books(names: list[str], count: int, shorts: bool, rng: np.random.Generator) -> Iterator[dict]:
    """Each has a gross value of 1. With `shorts`, each position is as likely short as long."""
    for _ in range(count if len(names) >= SIZES[0] else 0):
        size = min(rng.integers(SIZES[0], SIZES[1] + 1), len(names))
        values = rng.dirichlet(np.ones(size)) * (rng.choice([-1, 1], size) if shorts else 1)
        yield dict(zip(rng.choice(names, size, replace=False).tolist(), values, strict=True))


def report(trials: Trials, horizon: int, shorts: bool) -> bool:
    """Print a row for each level, and say whether all are within their ranges."""
    held = True
    for level, (low, high) in RANGES[horizon].items():
        ours, plain = score(trials.filtered[level], level), score(trials.plain[level], level)
        share, pinball = ours.count.breaches / ours.count.days, ours.pinball / plain.pinball
        fits = low <= share <= high and (horizon > 1 or pinball <= 0.98)
        shown = (horizon, level) == (1, 0.95) and ours.shortfall_ratio
        fits &= not shown or 0.9 <= shown <= 1.1
        print(
            f"| {horizon} | {'long and short' if shorts else 'long'} | {level:.0%} | {ours.count.days:,} "
            f"| {share:.2%} | {plain.count.breaches / plain.count.days:.2%} | {pinball:.3f} "
            f"| {f'{shown:.2f}' if shown else ''} |{'' if fits else ' missed'}",
            flush=True,
        )
        held &= fits
    return held


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--from", dest="first", type=date.fromisoformat, default=date(2021, 1, 1))
    parser.add_argument(
        "--turnovers", action="store_true", help="volumes are in dollars; hold only coins that were liquid"
    )
    options = parser.parse_args()
    prices = read_prices(options.folder, turnovers=options.turnovers)
    prices = {name: one for name, one in prices.items() if not (is_currency(name) or is_leveraged(name))}
    days = np.concatenate([one.days for one in prices.values()])
    calendar = np.arange(days.min(), days.max() + 1)
    simulation = Simulation({name: filtered(one, calendar) for name, one in prices.items()})
    usable = {
        name: liquid(one, calendar) if options.turnovers else np.ones(len(calendar), bool)
        for name, one in prices.items()
        if not simulation.coins[name].peg
    }
    print(f"{len(usable)} coins, {options.first} to {calendar[-1]}")
    print("| Days | Book | Level | Cases | Passed | Plain | Pinball over plain | Shortfall, seen over said |")
    held = True
    for horizon, levels in RANGES.items():
        for shorts in (False, True):
            trials, rng = Trials(simulation, list(levels), horizon), np.random.default_rng(0)
            for day in range(calendar.searchsorted(np.datetime64(options.first)), len(calendar) - horizon):
                names = [name for name, when in usable.items() if when[day] and trials.can_try(name, day)]
                for book in random_books(names, BOOKS_A_DAY[horizon], shorts, rng):
                    trials.add(book, day)
            held &= report(trials, horizon, shorts)
    sys.exit(not held)


if __name__ == "__main__":
    main()
