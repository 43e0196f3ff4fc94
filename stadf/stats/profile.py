"""The variance profile: how a sample's variance accumulates over time."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from stadf.stats.arrays import Floats, Ints
from stadf.stats.defaults import candidate_reaches
from stadf.stats.display import html_table
from stadf.stats.kernels.profile import transform
from stadf.stats.options import KERNELS, Kernel, checked_bandwidth, one_of
from stadf.stats.sample import Sample, checked, undefined
from stadf.stats.statistics import Retiming

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class VarianceProfile:
    """An estimated profile. Constant volatility would make `eta` a straight line from 0 to 1."""

    #: The share of all variance that has arrived by each observation.
    eta: Floats = field(repr=False)
    #: The observation behind each step of transformed time.
    positions: Ints = field(repr=False)
    kernel: Kernel
    bandwidth: float
    #: Residuals at least this large count as 0, in the units of the series.
    truncation: float
    #: The mean squared residual; the long-run variance in a test with lags.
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
        from stadf.stats.plots import plot_profile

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
    """Estimate the variance profile of a series from its truncated local-regression residuals.

    `bandwidth` is a share of the sample, cross-validated if left out.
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
