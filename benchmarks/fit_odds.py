"""Fit the odds of a fall on each of two sets of prices, judge them on the other, then fit them on both.

Run as `python -m benchmarks.fit_odds --binance FOLDER --coinmarketcap FOLDER`; `--write` ships the result.
Exits with status 1 if the odds miss their targets in either direction.
"""

import argparse
import json
import sys
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from benchmarks.price_sets import read_prices
from stadf.rules.fall_odds import inputs_by_day, volatility
from stadf.rules.forward_returns import moves_ahead
from stadf.rules.market.index import is_coin
from stadf.scorecard.asset_trials import liquid_days
from stadf.scorecard.metrics import Estimate, Months, calibration_gap
from stadf.settings import Method
from stadf.stats import fall_odds as odds

SHIPPED = Path(odds.__file__).parent / "tables" / "odds.json"
LEAST_AUC = 0.665
LARGEST_GAP = 0.04
MAX_GAP = Method().max_gap


class Cases(NamedTuple):
    """The days that have odds and a known outcome."""

    days: np.ndarray
    inputs: np.ndarray
    volatility: np.ndarray
    fell: np.ndarray


class Judged(NamedTuple):
    auc: Estimate
    volatility_auc: Estimate
    auc_within_day: Estimate
    gap: float
    lowest_tenth: float
    highest_tenth: float

    @property
    def passes(self):
        return self.auc.value >= max(LEAST_AUC, self.volatility_auc.value) and self.gap <= LARGEST_GAP


def cases(assets, first=date(1970, 1, 1), least_turnover=0.0):
    found = []
    for prices in (prices for name, prices in assets.items() if is_coin(name)):
        rows, fell = inputs_by_day(prices, MAX_GAP, prices.days[0].item()), moves_ahead(prices, MAX_GAP)[0]
        used = (rows[:, 0] == 0) & ~np.isnan(fell) & liquid_days(prices, least_turnover)
        used &= prices.days >= np.datetime64(first)
        found.append(Cases(prices.days[used], rows[used, 1:], volatility(prices)[used], fell[used] == 1))
    return joined(found)


def both_sets(binance, coinmarketcap):
    """Binance starts in 2021, where CoinMarketCap ends, so that the two share no day."""
    return {
        "Binance from 2021": cases(binance, first=date(2021, 1, 1)),
        "CoinMarketCap": cases(coinmarketcap, least_turnover=1e6),
    }


def joined(parts):
    return Cases(*map(np.concatenate, zip(*parts, strict=True)))


def fit(known):
    """Logistic regression, by Newton's method."""
    x = np.column_stack((np.ones(len(known.fell)), known.inputs))
    weights = np.zeros(x.shape[1])
    for _ in range(10):
        p = expit(x @ weights)
        weights += np.linalg.solve((x.T * (p * (1 - p))) @ x, x.T @ (known.fell - p))
    return weights.round(3).tolist()


def judge(weights, unseen):
    said, every = odds.odds_of(unseen.inputs, weights), np.ones_like(unseen.fell)
    months = Months(unseen.days, seed=0)
    tenths = months.tenths(said, unseen.fell, every)
    aucs = (months.auc(scores, unseen.fell, every) for scores in (said, unseen.volatility))
    within_day = months.auc_within_day(said, unseen.fell, every)
    return Judged(*aucs, within_day, calibration_gap(tenths), tenths[0].seen.value, tenths[-1].seen.value)


def record(sets):
    every = joined(sets.values())
    return {
        "generator": "python -m benchmarks.fit_odds",
        "days": {name: len(known.fell) for name, known in sets.items()},
        "usual_rate": round(float(every.fell.mean()), 2),
        "weights": fit(every),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binance", type=Path, required=True, help="files of date, close, open and volume")
    parser.add_argument("--coinmarketcap", type=Path, required=True, help="likewise, with volume in dollars")
    parser.add_argument("--write", action="store_true", help=f"replace {SHIPPED.name}")
    options = parser.parse_args()
    sets = both_sets(read_prices(options.binance), read_prices(options.coinmarketcap, turnovers=True))
    print("| Fitted on | Judged on | Days | AUC | Volatility alone | Within a day | Gap | Fell, end tenths |")
    print("|---" * 8 + "|")
    passed = True
    for known, unseen in (tuple(sets), tuple(reversed(sets))):
        found = judge(fit(sets[known]), sets[unseen])
        aucs = " | ".join(f"{auc.value:.3f} ({auc.low:.2f} to {auc.high:.2f})" for auc in found[:3])
        ends = f"{found.lowest_tenth:.0%}, {found.highest_tenth:.0%}"
        print(f"| {known} | {unseen} | {len(sets[unseen].fell):,} | {aucs} | {found.gap:.3f} | {ends} |")
        passed &= found.passes
    text = json.dumps(record(sets), indent=1) + "\n"
    print(text)
    if options.write:
        SHIPPED.write_text(text, encoding="utf-8")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
