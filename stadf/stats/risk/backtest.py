"""Set value-at-risk against what followed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stadf.stats.risk.simulation import Simulation
from stadf.stats.risk.tail import tail_of


class Forecast(NamedTuple):
    """What was said on one day at one level, and the loss that followed."""

    var: float
    shortfall: float
    loss: float


@dataclass(frozen=True, kw_only=True)
class BreachCount:
    """How often a value-at-risk was passed. A small `pvalue` says that its level is wrong, either way."""

    level: float
    days: int
    breaches: int
    expected: float
    pvalue: float


@dataclass(frozen=True, kw_only=True)
class MethodScore:
    """`pinball` is the mean quantile loss, where lower is better.

    `shortfall_ratio` is the loss seen on the days of a breach, over the shortfall said for them.
    """

    count: BreachCount
    pinball: float
    shortfall_ratio: float | None


def count_breaches(breached: Sequence[bool], level: float) -> BreachCount:
    """With Kupiec's (1995) likelihood-ratio test of the share of breaches."""
    days, breaches = len(breached), int(sum(breached))
    cells = (breaches, days * (1 - level)), (days - breaches, days * level)
    ratio = 2 * sum(seen * math.log(seen / expected) for seen, expected in cells if seen)
    pvalue = math.erfc(math.sqrt(max(ratio, 0) / 2))
    return BreachCount(level=level, days=days, breaches=breaches, expected=cells[0][1], pvalue=pvalue)


def score(forecasts: Sequence[Forecast], level: float) -> MethodScore:
    var, shortfall, loss = np.array(forecasts).T
    breached = loss > var
    said = shortfall[breached].sum()
    return MethodScore(
        count=count_breaches(breached.tolist(), level),
        pinball=float(((loss - var) * np.where(breached, level, level - 1)).mean()),
        shortfall_ratio=float(loss[breached].sum() / said) if said > 0 else None,
    )


class Trials:
    """Forecasts by the filtered and by the plain method, for the same books and days, by level."""

    def __init__(self, simulation: Simulation, levels: Sequence[float], horizon: int = 1) -> None:
        self._simulation, self._horizon = simulation, horizon
        self.filtered: dict[float, list[Forecast]] = {level: [] for level in levels}
        self.plain: dict[float, list[Forecast]] = {level: [] for level in levels}

    def can_try(self, name: Any, day: int) -> bool:
        """Whether a coin's risk could be measured on a day, and its outcome is known."""
        coin = self._simulation.coins[name]
        return (
            not coin.shortcoming(day) and coin.counts[day + self._horizon] - coin.counts[day] == self._horizon
        )

    def add(self, values: Mapping[Any, float], day: int) -> None:
        simulation, horizon = self._simulation, self._horizon
        names, amounts = list(values), np.array(list(values.values()))
        closes = np.array([simulation.coins[name].closes[[day, day + horizon]] for name in names])
        loss = float(amounts @ (1 - closes[:, 1] / closes[:, 0]))
        for found, method in ((self.filtered, simulation.outcomes), (self.plain, simulation.plain_outcomes)):
            outcomes = method(names, day, horizon)
            for level, forecasts in found.items():
                tail = tail_of(outcomes, amounts, level)
                forecasts.append(Forecast(tail.var, tail.shortfall, loss))
