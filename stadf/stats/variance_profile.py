"""The variance profile: how a sample's variance accumulates over time."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats, Ints
from stadf.stats.defaults import candidate_reaches
from stadf.stats.kernels.profile import transform
from stadf.stats.results.display import html_table
from stadf.stats.statistics import Retiming
from stadf.stats.validate.options import KERNELS, Kernel, checked_bandwidth, one_of
from stadf.stats.validate.series import Sample, checked, undefined

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class VarianceProfile:
    """An estimated profile. Constant volatility would make `eta` a straight line from 0 to 1.

    Attributes
    ----------
    eta : ndarray
        The share of all variance that has arrived by each observation.
    positions : ndarray
        The observation behind each step of transformed time.
    kernel : str
        Of the local regression.
    bandwidth : float
        Of that regression, as a share of the sample.
    truncation : float
        Residuals at least this large count as 0, in the units of the series.
    mean_variance : float
        The mean squared residual; the long-run variance in a test with lags.

    Examples
    --------
    >>> import stadf
    >>> profile = stadf.gstadf(stadf.simulate(200, seed=0)).profile
    >>> list(profile.to_frame()), round(profile.mean_variance, 1)
    (['series', 'eta'], 0.9)
    """

    eta: Floats = field(repr=False)
    positions: Ints = field(repr=False)
    kernel: Kernel
    bandwidth: float
    truncation: float
    mean_variance: float
    sample: Sample = field(repr=False)

    @property
    def transformed(self) -> Floats:
        """The series z, less its first value, on the clock in which its variance is constant."""
        return self.sample.y[self.positions] * self.sample.unit

    def to_series(self) -> "pd.Series[float]":
        """`eta` by date."""
        return self.sample.series(self.eta, "eta")

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series` and `eta`."""
        return self.sample.frame({"series": self.sample.values, "eta": self.eta})

    def to_dict(self) -> dict[str, Any]:
        """The scalar estimates."""
        return {name: getattr(self, name) for name in ("kernel", "bandwidth", "truncation", "mean_variance")}

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series and its profile, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_profile

        return plot_profile(
            f"Variance profile, bandwidth {self.bandwidth:.3f}", self.sample, self.eta, figure
        )

    def _repr_html_(self) -> str:
        numbers = {
            "bandwidth": self.bandwidth,
            "truncation": self.truncation,
            "mean variance": self.mean_variance,
        }
        lines = {name: f"{value:.3g}" for name, value in numbers.items()}
        return html_table("Variance profile", {"kernel": self.kernel, **lines})


def variance_profile(
    y: ArrayLike, *, kernel: Kernel = "uniform", bandwidth: float | None = None
) -> VarianceProfile:
    """Estimate how a series' variance accumulates over time.

    The profile is the running sum of the squared residuals of a local regression, with outliers set to 0,
    scaled to end at 1. Its inverse is the clock of the time-transformed tests.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is used as given: take logs yourself.
    kernel : {"uniform", "gaussian"}
        Of the local regression behind the variance profile.
    bandwidth : float, optional
        Of that regression, as a share of the sample. By default it is cross-validated.

    Returns
    -------
    VarianceProfile
        The profile `eta`, and the estimates behind it.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Examples
    --------
    The calm first half holds little of the variance.

    >>> import stadf
    >>> y = stadf.simulate(200, volatility=stadf.volatility_path(200, "shift", 6), seed=2)
    >>> print(stadf.variance_profile(y).eta[100].round(2))
    0.03
    """
    sample = checked(y, "The variance profile")
    one_of("kernel", kernel, KERNELS)
    bandwidth = checked_bandwidth(bandwidth, sample.size)
    retiming = Retiming(
        *transform(sample.y, candidate_reaches(sample.size, bandwidth), kernel == "gaussian", 0)
    )
    if not retiming.variance > 0.0:
        raise undefined("The variance profile")
    return profile_of(sample, retiming, kernel, bandwidth)


def profile_of(
    sample: Sample, retiming: Retiming, kernel: Kernel, bandwidth: float | None
) -> VarianceProfile:
    return VarianceProfile(
        eta=retiming.eta,
        positions=retiming.days,
        kernel=kernel,
        bandwidth=bandwidth or float(candidate_reaches(sample.size)[retiming.chosen]) / sample.size,
        truncation=retiming.threshold * sample.unit,
        mean_variance=retiming.variance * sample.unit * sample.unit,
        sample=sample,
    )
