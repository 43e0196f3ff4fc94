"""Null distributions: a grid of quantiles for tables, the draws themselves for resampling."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.kernels.flips import SLACK

# Upper-tail probabilities at which quantiles are kept, densest where decisions are made.
TAILS: tuple[float, ...] = (
    0.9999, 0.999, 0.995, 0.99,
    *(percent / 100 for percent in range(98, 20, -2)),
    *(percent / 100 for percent in range(20, 10, -1)),
    *(permille / 1000 for permille in range(100, 10, -5)),
    0.01, 0.0075, 0.005, 0.0035, 0.0025, 0.0015, 0.001, 0.0005, 0.00025, 0.0001,
)  # fmt: skip
LOG_TAILS = tuple(map(math.log, TAILS))
# Stands in for an undefined statistic, since quantiles cannot be interpolated from -inf.
UNDEFINED = -30.0


class Null(Protocol):
    @property
    def draws(self) -> int: ...

    def pvalue(self, statistic: float) -> float: ...

    def critical_value(self, level: float) -> float: ...


@dataclass(frozen=True, slots=True)
class Quantiles:
    """A simulated null, condensed to its quantiles at `TAILS`."""

    values: tuple[float, ...]
    draws: int

    def pvalue(self, statistic: float) -> float:
        """Log-linear between quantiles, and never smaller than the simulation can show."""
        above = bisect_left(self.values, statistic)
        if above == 0:
            return 1.0
        if above == len(TAILS):
            return max(TAILS[-1], 1 / (self.draws + 1))
        low, high = self.values[above - 1], self.values[above]
        share = (statistic - low) / (high - low)
        tail = math.exp(LOG_TAILS[above - 1] + share * (LOG_TAILS[above] - LOG_TAILS[above - 1]))
        return max(tail, 1 / (self.draws + 1))

    def critical_value(self, level: float) -> float:
        return float(np.interp(math.log(level), LOG_TAILS[::-1], self.values[::-1]))


@dataclass(frozen=True, slots=True)
class Resampled:
    """The statistic on each resampled series."""

    values: Floats

    @property
    def draws(self) -> int:
        return len(self.values)

    def pvalue(self, statistic: float) -> float:
        return (int(np.count_nonzero(self.values >= statistic - SLACK)) + 1) / (self.draws + 1)

    def critical_value(self, level: float) -> float:
        """The value that a statistic must exceed for p <= level; inf if there are too few draws."""
        rank = int(level * (self.draws + 1) + 1e-9)
        return float(np.partition(self.values, -rank)[-rank]) if rank else math.inf


def condense(statistics: Floats) -> Floats:
    """Quantiles at `TAILS` along the first axis."""
    return np.quantile(np.maximum(statistics, UNDEFINED), 1 - np.array(TAILS), axis=0)
