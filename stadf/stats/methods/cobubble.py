"""Tests whether the bubbles of two series are one, and which series leads."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.errors import SampleError
from stadf.stats.kernels.flips import DRAWS
from stadf.stats.nulls.distributions import Null, Resampled
from stadf.stats.nulls.draws import normals
from stadf.stats.nulls.progress import with_progress
from stadf.stats.results.base import HypothesisTest
from stadf.stats.validate.options import checked_draws, whole_number
from stadf.stats.validate.pair import checked_pair
from stadf.stats.validate.series import Sample, undefined

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

NAME = "The co-bubble test"
# Residuals below this share of the series' range are rounding error.
ROUNDING = 1e-12
# From `python -m benchmarks.bubble_calibration`.
CAVEAT = "at a level of 5%, it rejected 43% of linked pairs whose residuals had an autocorrelation of 0.5"


class LaggedFit(NamedTuple):
    """y on a constant and x at `lag`, over the `rows` of y that have a partner. `regressor` is centred."""

    lag: int
    rows: slice
    regressor: Floats
    slope: float
    residuals: Floats

    @property
    def variance(self) -> float:
        return float(np.mean(self.residuals**2))


@dataclass(frozen=True, eq=False, repr=False)
class CobubbleTest(HypothesisTest):
    """The outcome of `cobubble`. **A rejection says that the two bubbles are not one.**

    Attributes
    ----------
    statistic : float
        The KPSS statistic of the residuals.
    pvalue : float
        Never 0: it stops at the least that the number of draws can show.
    slope : float
        How far y moves for each unit of x.

    Examples
    --------
    >>> import stadf
    >>> x, y = abs(stadf.simulate(200, growth=0.04, count=2, seed=1))
    >>> result = stadf.cobubble(y, x)
    >>> result.rejects(), list(result.to_frame())
    (True, ['series', 'fitted', 'residual'])
    """

    _sample: Sample
    _fit: LaggedFit
    _null: Null
    statistic: float
    pvalue: float
    slope: float

    @property
    def lag(self) -> int:
        """By how many observations y follows x; negative if y leads."""
        return self._fit.lag

    @property
    def leader(self) -> Literal["x", "y"] | None:
        """The series that moves first; None if they move at once, or the test rejects at 5%."""
        if self.rejects() or not self.lag:
            return None
        return "x" if self.lag > 0 else "y"

    @property
    def observations(self) -> int:
        """The number of pairs in the regression: the common dates, less the lag."""
        return len(self._fit.residuals)

    @property
    def autocorrelation(self) -> float:
        """Of the residuals, from one date to the next. The test assumes that it is 0."""
        residuals = self._fit.residuals
        return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))

    @property
    def caveat(self) -> str:
        """When false rejections are more frequent than the level says."""
        return CAVEAT

    def to_frame(self) -> "pd.DataFrame":
        """By common date: y as the `series`, its value `fitted` from x, and the `residual` between them."""
        values, fitted = self._sample.values, self._fitted()
        return self._sample.frame({"series": values, "fitted": fitted, "residual": values - fitted})

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types."""
        names = (
            "statistic", "pvalue", "lag", "leader", "slope", "autocorrelation", "observations", "draws",
            "caveat",
        )  # fmt: skip
        record = {name: getattr(self, name) for name in names}
        return self._sample.plain(record | {"critical_values": self._critical_record()})

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw y, its fit from x and the residual, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_link

        return plot_link(self._describe()[0], self._sample, self._fitted(), figure)

    def _fitted(self) -> Floats:
        sample, fit = self._sample, self._fit
        fitted = np.full(sample.size + 1, np.nan)
        fitted[fit.rows] = sample.values[fit.rows] - fit.residuals * sample.unit
        return fitted

    def _describe(self) -> tuple[str, dict[str, str]]:
        finding = "the bubbles are not one" if self.rejects() else "the bubbles may be one"
        lead = f"{'x' if self.lag > 0 else 'y'} leads" if self.lag else "neither leads"
        written = self._sample.written
        return f"{self._headline(NAME)}: {finding}", {
            "statistic": f"{self.statistic:.3f}",
            **self._evidence("wild-bootstrap"),
            "lag": f"{self.lag}" if self.rejects() else f"{self.lag}: {lead}",
            "fit": f"slope {self.slope:.4g}, residual autocorrelation {self.autocorrelation:.2f}",
            "sample": f"{self.observations:,} pairs, {written(0)} to {written(self._sample.size)}",
            "null": "y is a constant plus a multiple of lagged x, up to noise whose volatility may change",
            "caveat": CAVEAT,
        }


def cobubble(
    y: ArrayLike,
    x: ArrayLike,
    *,
    lag: int | None = None,
    max_lag: int = 6,
    draws: int | None = None,
    seed: int = 0,
) -> CobubbleTest:
    """Test whether the bubble in `y` is the one in `x`, and find which leads.

    It regresses y[t] on a constant and x[t - lag], and tests whether the residuals are stationary. **The
    null is that the bubbles are one,** so a small p-value says that `y` moves on its own. Use it only where
    both series have a bubble: two series without one can pass too. The wild bootstrap allows for changing
    volatility, but not for a gap between the series that takes days to close.

    Parameters
    ----------
    y, x : array, list or Series
        The two series, oldest first. They are tested as given: take logs yourself. Two Series are tested
        on the dates that they share, and anything else must have the same length.
    lag : int, optional
        By how many observations `y` follows `x`; negative if it leads. By default the lag that leaves the
        least residual variance.
    max_lag : int
        How far that search goes, each way. No lag may exceed a quarter of the sample.
    draws : int, optional
        The number of resamples, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    CobubbleTest
        The `statistic`, its `pvalue`, and the `lag`.

    Raises
    ------
    SampleError
        If either series cannot be tested, they share fewer than 31 dates, or one is an exact copy of the
        other but for a lag, a shift and a scale.
    OptionError
        If an argument is out of range.

    References
    ----------
    Evripidou, Harvey, Leybourne and Sollis (2022). Testing for co-explosive behaviour in financial time
    series. Oxford Bulletin of Economics and Statistics 84.

    Examples
    --------
    Here y follows x by three steps.

    >>> import numpy as np
    >>> import stadf
    >>> bubble = abs(stadf.simulate(203, growth=0.08, seed=1))
    >>> x, y = bubble[3:], 2 * bubble[:-3] + np.random.default_rng(0).standard_normal(201)
    >>> result = stadf.cobubble(y, x)
    >>> result.rejects(), result.lag, result.leader
    (False, 3, 'x')
    """
    sample, other = checked_pair(y, x, NAME)
    draws, seed = checked_draws(draws, seed)
    draws, furthest = draws or DRAWS, sample.size // 4
    if lag is None:
        max_lag = whole_number("max_lag", max_lag, 0, furthest)
        lags = sorted(range(-max_lag, max_lag + 1), key=abs)
    else:
        lags = [whole_number("lag", lag, -furthest, furthest)]
    fit = min((_fit(sample.y, other.y, shift) for shift in lags), key=lambda one: one.variance)
    if fit.variance <= ROUNDING**2:
        raise SampleError(
            f"{NAME} is undefined, as y is an exact linear function of x at a lag of {fit.lag}. "
            "Check that the same series was not passed twice."
        )
    statistic = float(_kpss(fit.residuals[np.newaxis])[0])
    blocks = with_progress(normals(len(fit.residuals), draws, seed), draws, "Resampling the co-bubble test")
    drawn = [_kpss(_refitted(block * fit.residuals, fit.regressor)) for block in blocks]
    null = Resampled(np.concatenate(drawn))
    slope = fit.slope * sample.unit / other.unit
    return CobubbleTest(sample, fit, null, statistic, null.pvalue(statistic), slope)


def _fit(y: Floats, x: Floats, lag: int) -> LaggedFit:
    rows = slice(max(lag, 0), len(y) + min(lag, 0))
    target, regressor = y[rows], x[rows.start - lag : rows.stop - lag]
    if not np.ptp(regressor):
        raise undefined(NAME)
    target, regressor = target - target.mean(), regressor - regressor.mean()
    slope = float(regressor @ target / (regressor @ regressor))
    return LaggedFit(lag, rows, regressor, slope, target - slope * regressor)


def _refitted(rows: Floats, regressor: Floats) -> Floats:
    """The residuals of each row on a constant and the centred regressor, in the rows' own memory."""
    rows -= rows.mean(axis=1, keepdims=True)
    rows -= np.outer(np.einsum("ij,j->i", rows, regressor) / (regressor @ regressor), regressor)
    return rows


def _kpss(rows: Floats) -> Floats:
    sums = rows.cumsum(axis=1)
    values: Floats = np.einsum("ij,ij->i", sums, sums) / (rows.shape[1] * np.einsum("ij,ij->i", rows, rows))
    return values
