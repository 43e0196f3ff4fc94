"""Filtered historical simulation, written slowly from its recipe. A missing return is None."""

import math
from itertools import pairwise

import numpy as np


def volatility(returns, floor=0.005):
    squares = [min(abs(r), 0.5) ** 2 for r in reversed(returns) if r is not None]
    means = [np.average(squares, weights=decay ** np.arange(len(squares))) for decay in (0.94, 0.995)]
    return max(math.sqrt(sum(means) / 2), floor)


def log_returns(closes):
    steps = [math.log(after / before) for before, after in pairwise(closes)]
    return [None if math.isnan(step) else step for step in steps]


def standardised(returns, floor=0.005):
    return [
        None
        if r is None or all(earlier is None for earlier in returns[:day])
        else max(-10, min(10, r / volatility(returns[:day], floor)))
        for day, r in enumerate(returns)
    ]


def shocks(returns, lender):
    """The last 730 days that the lender has, with its return on those that the coin lacks."""
    pairs = list(zip(standardised(returns), standardised(lender), strict=True))[-730:]
    return [lent if own is None else own for own, lent in pairs if lent is not None]


def one_day(returns, lender):
    tonight = volatility(returns)
    return [math.exp(shock * tonight) - 1 for shock in shocks(returns, lender)]


def along_paths(returns, lender, paths):
    """Each path lists positions among the kept days."""
    kept = np.array(shocks(returns, lender))
    kept, found = kept - kept.mean(), []
    for path in paths:
        longer = list(returns)
        for day in path:
            longer.append(kept[day] * volatility(longer))
        found.append(math.exp(sum(longer[len(returns) :])) - 1)
    return found


def figures(outcomes, values, percent):
    """Value-at-risk, shortfall and contributions. Both arguments are by coin."""
    cases = range(len(next(iter(outcomes.values()))))
    losses = [-sum(values[coin] * outcomes[coin][case] for coin in values) for case in cases]
    rank = -(-percent * (len(losses) + 1) // 100)
    worst = sorted(cases, key=losses.__getitem__)[rank - 1 :]
    parts = {coin: np.mean([-values[coin] * outcomes[coin][case] for case in worst]) for coin in values}
    return losses[worst[0]], np.mean([losses[case] for case in worst]), parts
