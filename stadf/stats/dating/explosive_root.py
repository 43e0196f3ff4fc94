"""How fast a bubble grows: its autoregressive root and doubling time."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.results.display import Shown
from stadf.stats.validate.options import real_number
from stadf.stats.validate.series import Sample, standardised, undefined

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# As many differences as the shortest bubble that can be dated.
FEWEST_DIFFERENCES = 3
# Misses smaller than this share of the level are rounding error.
ROUNDING = 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class ExplosiveRoot(Shown):
    """The outcome of `explosive_root`. Times count observations: days, for daily closes.

    Attributes
    ----------
    root : float
        The estimate of rho. Above 1, the series grew by the share rho - 1 at each step.
    standard_error : float
        Of the root.
    confidence : float
        The coverage of `interval` and `doubling_interval`.

    Examples
    --------
    >>> import stadf
    >>> falling = stadf.explosive_root([100, 97, 95, 90, 88, 87])
    >>> round(falling.root, 3), falling.doubling_time
    (0.972, None)
    """

    _sample: Sample
    root: float
    standard_error: float
    confidence: float

    @property
    def size(self) -> int:
        """The number of differences."""
        return self._sample.size

    @property
    def interval(self) -> tuple[float, float]:
        """The normal confidence interval of the root."""
        # Imported here so that the nightly report, which shows only the doubling time, does not wait for it.
        from scipy.special import ndtri

        margin = float(ndtri(0.5 + self.confidence / 2)) * self.standard_error
        return self.root - margin, self.root + margin

    @property
    def doubling_time(self) -> float | None:
        """The time in which the series doubled, log 2 / log rho; None if the root is 1 or less."""
        return _doubling_time(self.root)

    @property
    def doubling_interval(self) -> tuple[float | None, float | None]:
        """The doubling times at the two ends of `interval`, fastest first; None for an end of 1 or less."""
        low, high = self.interval
        return _doubling_time(high), _doubling_time(low)

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series`, and the curve `fitted` to it that grows by the root at each step."""
        return self._sample.frame({"series": self._sample.values, "fitted": self._curve()})

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types."""
        names = ("root", "standard_error", "interval", "confidence", "doubling_time", "doubling_interval")
        return self._sample.plain({name: getattr(self, name) for name in (*names, "size")})

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series and the fitted curve, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_growth

        return plot_growth(self._describe()[0], self._sample, self._curve(), figure)

    def _curve(self) -> Floats:
        # Counted from the end at which it is largest, so that it cannot overflow.
        growth = self.root ** (np.arange(self.size + 1.0) - (self.size if abs(self.root) > 1 else 0))
        return growth * (float(growth @ self._sample.values) / float(growth @ growth))

    def _describe(self) -> tuple[str, dict[str, str]]:
        (low, high), (fastest, slowest) = self.interval, self.doubling_interval
        lines = {f"{100 * self.confidence:g}% interval": f"{low:.4f} to {high:.4f}"}
        pace = "no doubling time"
        if self.doubling_time:
            pace = f"a doubling time of {self.doubling_time:,.1f} observations"
            lines["doubling time"] = f"{fastest:,.1f} to " + (f"{slowest:,.1f}" if slowest else "never")
        first, last = (self._sample.written(position) for position in (0, self.size))
        lines["sample"] = f"{self.size:,} differences, {first} to {last}"
        return f"Root {self.root:.4f}: {pace}", lines


def explosive_root(y: ArrayLike, *, confidence: float = 0.95) -> ExplosiveRoot:
    """Estimate the root of y[t] = rho y[t-1] + e[t] over an episode, and its doubling time.

    The regression has no intercept, so the origin of `y` matters. Pass **prices, not their logs**, to
    learn how fast the price doubled. The normal interval holds for an explosive root: it is no test of
    rho = 1, and it is too narrow for an episode that was picked for its steepness.

    Parameters
    ----------
    y : array, list or Series
        The episode alone, oldest first, such as `closes.loc[dates.start : dates.peak]`. It needs 4 values.
    confidence : float
        The coverage of the interval, from 0.5 to 0.999.

    Returns
    -------
    ExplosiveRoot
        The `root`, its `interval`, and the `doubling_time` in observations.

    Raises
    ------
    SampleError
        If the series is too short, is constant, holds NaN, is an exact line or exponential, or has dates
        that do not ascend.
    OptionError
        If `confidence` is out of range.

    References
    ----------
    Phillips and Magdalinos (2007). Limit theory for moderate deviations from a unit root. Journal of
    Econometrics 136.

    Guo, Sun and Wang (2019). Testing for moderate explosiveness. The Econometrics Journal 22.

    Examples
    --------
    >>> import stadf
    >>> y = stadf.simulate(200, growth=0.08, seed=1)
    >>> estimate = stadf.explosive_root(y[80:121])
    >>> round(estimate.root, 2), round(estimate.doubling_time)
    (1.08, 9)
    """
    sample = standardised(y, FEWEST_DIFFERENCES)
    confidence = real_number("confidence", confidence, 0.5, 0.999, " Use 0.95 for a 95% interval.")
    values = sample.values / np.abs(sample.values).max()
    levels, steps = values[:-1], np.diff(values)
    squares = float(levels @ levels)
    if not squares or _follows_a_formula(values):
        raise undefined("The root")
    growth = float(levels @ steps) / squares
    misses = steps - growth * levels
    error = math.sqrt(misses @ misses / (sample.size - 1) / squares)
    return ExplosiveRoot(sample, 1 + growth, error, confidence)


def _follows_a_formula(values: Floats) -> bool:
    """Whether the moves are in one exact ratio. The tests' own check would refuse a steep, short episode."""
    steps, sizes = np.diff(values), np.abs(values)
    misses = steps[2:] * steps[:-2] - steps[1:-1] ** 2
    rounding = ROUNDING * (sizes[3:] + sizes[:-3]) * (np.abs(steps[2:]) + np.abs(steps[:-2]))
    return bool(np.all(np.abs(misses) <= rounding) and np.all(steps))


def _doubling_time(root: float) -> float | None:
    return math.log(2) / math.log(root) if root > 1 else None
