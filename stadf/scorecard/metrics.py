"""Shares, AUC and calibration, with intervals from resampling whole months.

Coins move together and horizons overlap, so days are far from independent, while months nearly are.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stadf.stats.array_types import Floats

RESAMPLES = 1000
# Resampling fewer months than this would give an interval that is far too narrow.
LEAST_MONTHS = 6

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95% interval. Each is None where too little was observed."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Tenth:
    """A tenth of the days, in order of their odds: the mean odds, and how often a fall followed."""

    said: float
    seen: Estimate


class Months:
    """The cases' calendar months, resampled once so that every figure sees the same draws."""

    def __init__(self, days: NDArray[np.datetime64], seed: int) -> None:
        names, self._month = np.unique(days.astype("datetime64[M]"), return_inverse=True)
        self._days = days
        self._count = count = max(len(names), 1)
        draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), RESAMPLES)
        # How often each month counts. The first row is the cases as they are.
        self._weights = np.vstack((np.ones(count), draws))

    def share(self, hits: Flags, among: Flags) -> Estimate:
        return self._estimate(self._total(hits & among), self._total(among), among)

    def auc(self, scores: Floats, hits: Flags, among: Flags) -> Estimate:
        """The chance that a hit scores above a miss, with ties counting half."""
        found, missed = hits & among, ~hits & among
        order = np.argsort(scores[found])
        ours, months = scores[found][order], self._month[found][order]
        wins = np.zeros((self._count, self._count))
        for month in range(self._count):
            theirs = np.sort(scores[missed & (self._month == month)])
            beaten = (theirs.searchsorted(ours) + theirs.searchsorted(ours, "right")) / 2
            wins[month] = np.bincount(months, beaten, self._count)
        won = ((self._weights @ wins) * self._weights).sum(axis=1)
        return self._estimate(won, self._total(found) * self._total(missed), found)

    def auc_within_day(self, scores: Floats, hits: Flags, among: Flags) -> Estimate:
        """As `auc`, but a hit meets only the misses of its own day: it ranks coins, and times nothing."""
        cases = pd.DataFrame({"day": self._days, "month": self._month, "score": scores, "hit": hits})[among]
        cases["rank"] = cases.groupby("day")["score"].rank() * cases["hit"]
        daily = cases.groupby("day").agg(
            month=("month", "first"), ranks=("rank", "sum"), found=("hit", "sum"), every=("hit", "size")
        )
        month, ranks, found, every = daily.to_numpy(float).T
        won, pairs = (
            self._weights @ np.bincount(month.astype(np.int64), values, self._count)
            for values in (ranks - found * (found + 1) / 2, found * (every - found))
        )
        return self._estimate(np.asarray(won), np.asarray(pairs), hits & among)

    def tenths(self, odds: Floats, hits: Flags, among: Flags) -> list[Tenth]:
        ranked = np.flatnonzero(among)[np.argsort(odds[among], kind="stable")]
        rows = []
        for part in np.array_split(ranked, 10) if len(ranked) >= 10 else ():
            chosen = np.zeros_like(among)
            chosen[part] = True
            rows.append(Tenth(float(odds[part].mean()), self.share(hits, chosen)))
        return rows

    def _total(self, cases: Flags) -> Floats:
        return np.asarray(self._weights @ np.bincount(self._month[cases], minlength=self._count))

    def _estimate(self, parts: Floats, wholes: Floats, cases: Flags) -> Estimate:
        if not wholes[0]:
            return Estimate()
        shares = parts[wholes > 0] / wholes[wholes > 0]
        if np.count_nonzero(np.bincount(self._month[cases])) < LEAST_MONTHS:
            return Estimate(float(shares[0]))
        return Estimate(float(shares[0]), *np.quantile(shares[1:], (0.025, 0.975)).tolist())


def calibration_gap(tenths: list[Tenth]) -> float | None:
    """The mean distance between what was said and what was seen."""
    return float(np.mean([abs(row.said - (row.seen.value or 0)) for row in tenths])) if tenths else None
