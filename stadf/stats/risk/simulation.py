"""What coins could return from one day on, judged by the days before it."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stadf.stats.array_types import Floats, Ints
from stadf.stats.risk.filtering import DECAYS, FilteredCoin, capped_squares, volatility

WINDOW = 730
PATHS = 1000
# So few coins' paths fit in the processor's cache.
_BLOCK = 16


class Simulation:
    """Coins on one calendar. A `day` is a position in it, and nothing later than that day is used.

    Outcomes are simple returns, with a row for each coin asked for and a column for each stored day or path.
    Where a coin lacks a day, another lends it that day's return. Pegs lend only if there are no others.
    """

    def __init__(self, coins: Mapping[Any, FilteredCoin], seed: int = 0) -> None:
        self.coins, self._seed = coins, seed
        ordered = [coins[name] for name in sorted(coins, key=str)]
        self.lenders = [coin for coin in ordered if not coin.peg and coin.counts[-1] > 1] or ordered
        self._standardised = np.array([coin.standardised for coin in self.lenders])
        able = ~np.isnan(self._standardised.T)
        # Each day's lenders, one day after another.
        self._rows, self._counts = able.nonzero()[1], able.sum(axis=1)
        self._starts = self._counts.cumsum() - self._counts

    def window(self, day: int) -> Ints:
        """Those of the last 730 days on which some coin has a return to lend."""
        first = max(day + 1 - WINDOW, 0)
        return first + np.flatnonzero(self._counts[first : day + 1])

    def borrowed(self, name: Any, day: int) -> int:
        """How many days of the window a coin lacks."""
        return int(np.isnan(self.coins[name].standardised[self.window(day)]).sum())

    def outcomes(self, names: Sequence[Any], day: int, horizon: int = 1) -> Floats:
        days, coins = self.window(day), [self.coins[name] for name in names]
        shocks = np.array([self._filled(coin, days) for coin in coins]).reshape(len(coins), len(days))
        if horizon == 1:
            tonight = np.array([volatility(coin.variances_on(day), coin.floor) for coin in coins])
            return np.asarray(np.expm1(shocks * tonight.reshape(-1, 1)))
        shocks -= shocks.mean(axis=1, keepdims=True)
        drawn = np.random.default_rng(self._seed).integers(len(days), size=(horizon, PATHS))
        found = np.empty((len(coins), PATHS))
        for first in range(0, len(coins), _BLOCK):
            block = slice(first, first + _BLOCK)
            found[block] = _along_paths(coins[block], day, shocks[block], drawn)
        return found

    def plain_outcomes(self, names: Sequence[Any], day: int, horizon: int = 1) -> Floats:
        """Plain historical simulation, for comparison: each stretch of the window as it was.

        The lenders are the same, but a peg borrows nothing.
        """
        days = self.window(day)
        returns = np.array([self.coins[name].returns[days] for name in names])
        for name, row in zip(names, returns, strict=True):
            coin, lacking = self.coins[name], np.isnan(row)
            lent = zip(self._lender_rows(coin, days[lacking]).tolist(), days[lacking].tolist(), strict=True)
            row[lacking] = 0 if coin.peg else [self.lenders[lender].returns[at] for lender, at in lent]
        totals = np.pad(returns, ((0, 0), (1, 0))).cumsum(axis=1)
        return np.asarray(np.expm1(totals[:, horizon:] - totals[:, :-horizon]))

    def _filled(self, coin: FilteredCoin, days: Ints) -> Floats:
        shocks = coin.standardised[days]
        if (lacking := np.isnan(shocks)).any():
            shocks[lacking] = self._standardised[self._lender_rows(coin, days[lacking]), days[lacking]]
        return shocks

    def _lender_rows(self, coin: FilteredCoin, days: Ints) -> Ints:
        """The draw rests on the coin's first return and the days from it, and not on a name or a position.

        So a day keeps its lender from night to night, and two names for one coin still hedge each other.
        """
        first = int(coin.counts.searchsorted(1))
        key = zlib.crc32(f"{self._seed} {coin.returns[first]:.9f}".encode())
        draws = _scrambled((days - first + (key << 16)).astype(np.uint64))
        chosen = (draws >> np.uint64(1)).astype(np.int64) % self._counts[days]
        return np.asarray(self._rows[self._starts[days] + chosen])


def _along_paths(coins: Sequence[FilteredCoin], day: int, shocks: Floats, drawn: Ints) -> Floats:
    """Every coin takes the same drawn days, and its variances follow its own path."""
    variances = np.stack([coin.variances_on(day) for coin in coins], axis=1).repeat(PATHS, axis=2)
    weights = np.stack([coin.weights_on(day) for coin in coins], axis=1)
    floors, totals = np.array([[coin.floor] for coin in coins]), np.zeros((len(coins), PATHS))
    for days in drawn:
        returns = shocks.take(days, axis=1) * volatility(variances, floors)
        totals += returns
        weights = DECAYS[:, None] * weights + 1
        variances += (capped_squares(returns) - variances) / weights
    return np.expm1(totals)


def _scrambled(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64, which gives each key a random number without drawing those before it."""
    keys = keys * np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))
