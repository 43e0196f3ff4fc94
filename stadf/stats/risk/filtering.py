"""One coin's daily returns, each divided by the volatility that was known the day before."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.price_shapes import CLOSE_ONLY_RISE, looks_pegged

# A variance is the mean of a quick and a slow weighted mean of squared returns.
DECAYS = np.array([[0.94], [0.995]])
RETURN_CAP = 0.5
VOLATILITY_FLOOR = 0.005
CLIP = 10.0
MIN_RETURNS = 20
# A volatility says too little about tonight once its coin has gone longer than this without a return.
STALE_DAYS = 7
# Beyond this the weights below would overflow.
MAX_DAYS = 10_000

_PEG_CLOSES = 365
# A peg has no floor, but nothing can be divided by zero.
_PEG_FLOOR = 1e-12
# Each return weighs more than the one before, so a weighted mean is a ratio of two running sums.
_WEIGHTS = DECAYS ** -np.arange(MAX_DAYS)
_TOTALS = _WEIGHTS.cumsum(axis=1)

Shortcoming = Literal["short", "stale"]


@dataclass(frozen=True, kw_only=True, eq=False)
class FilteredCoin:
    """`closes`, `returns` and `standardised` have a value for each calendar day, or NaN.

    `variances` has the quick and the slow mean after each return, and `counts` the returns up to each day.
    """

    closes: Floats
    returns: Floats
    standardised: Floats
    variances: Floats
    counts: Ints
    peg: bool

    @property
    def floor(self) -> float:
        return _floor(self.peg)

    def shortcoming(self, day: int) -> Shortcoming | None:
        """Why the coin's risk cannot be measured on a day, if it cannot."""
        if self.counts[day] < MIN_RETURNS:
            return "short"
        return "stale" if self.counts[day] == self.counts[day - STALE_DAYS - 1] else None

    def variances_on(self, day: int) -> Floats:
        """The two means, as a column."""
        return self.variances[:, self.counts[day] - 1, None]

    def weights_on(self, day: int) -> Floats:
        """The total weight behind each of the two means, where the latest return weighs 1."""
        return np.asarray((1 - DECAYS ** self.counts[day]) / (1 - DECAYS))


def filter_closes(closes: Floats, *, peg: bool = False) -> FilteredCoin:
    """`closes` has one for each calendar day, or NaN. A peg is also told by its last year of closes."""
    returns = np.diff(np.log(closes), prepend=np.nan)
    returns[returns >= np.log(CLOSE_ONLY_RISE)] = np.nan
    known = ~np.isnan(returns)
    days = np.flatnonzero(known)
    own, count = returns[days], len(days)
    peg = peg or (count >= MIN_RETURNS and looks_pegged(closes[days[-_PEG_CLOSES:]]))
    variances = (_WEIGHTS[:, :count] * capped_squares(own)).cumsum(axis=1) / _TOTALS[:, :count]
    standardised = np.full(len(closes), np.nan)
    standardised[days[1:]] = (own[1:] / volatility(variances[:, :-1], _floor(peg))).clip(-CLIP, CLIP)
    return FilteredCoin(
        closes=closes,
        returns=returns,
        standardised=standardised,
        variances=variances,
        counts=known.cumsum(),
        peg=peg,
    )


def capped_squares(returns: Floats) -> Floats:
    return np.minimum(returns * returns, RETURN_CAP**2)


def volatility(variances: Floats, floor: float | Floats) -> Floats:
    """From the quick and the slow mean, which lie along the first axis."""
    return np.asarray(np.maximum(np.sqrt((variances[0] + variances[1]) / 2), floor))


def _floor(peg: bool) -> float:
    return _PEG_FLOOR if peg else VOLATILITY_FLOOR
