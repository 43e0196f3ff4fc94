"""Phillips and Shi's threshold for the GSADF path, which limits false alarms over a horizon."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.dating import episodes as dating
from stadf.stats.dating.episodes import Episode
from stadf.stats.errors import OptionError
from stadf.stats.kernels.flips import DRAWS
from stadf.stats.methods.common import adf_of
from stadf.stats.nulls.distributions import Resampled
from stadf.stats.nulls.draws import composite_bootstraps
from stadf.stats.nulls.progress import with_progress
from stadf.stats.results.display import Shown
from stadf.stats.statistics import Adf
from stadf.stats.validate.options import Lags, checked_draws, checked_level, whole_number
from stadf.stats.validate.series import Sample, checked, undefined

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# From `python -m benchmarks.bubble_calibration`.
CAVEAT = (
    "at a level of 5%, the last 24 of 366 dates held a false alarm in 7% of samples with steady "
    "volatility, 11% when it had tripled, and 11% on real returns; longer samples have more"
)
# A printed result lists no more episodes than this.
LISTED = 5


@dataclass(frozen=True, eq=False, repr=False)
class FamilywiseTest(Shown):
    """The outcome of `familywise_gsadf`. Dates are labels of the index of a Series, else positions.

    Attributes
    ----------
    threshold : float
        What the path must exceed, on every date.
    horizon : int
        The number of dates in a row over which the `level` is meant to hold.
    level : float
        The chance of one false alarm or more in a horizon.
    draws : int
        How many resamples stand behind the threshold.
    min_duration : int
        The fewest dates in an episode.

    Examples
    --------
    >>> import stadf
    >>> result = stadf.familywise_gsadf(stadf.simulate(200, seed=0), min_duration=5)
    >>> result.episodes, list(result.to_frame())
    ([], ['series', 'path', 'threshold'])
    """

    _statistic: Adf
    _sample: Sample
    threshold: float
    horizon: int
    level: float
    draws: int
    min_duration: int

    @property
    def min_window(self) -> int:
        """The fewest differences in a window."""
        return self._statistic.m

    @property
    def lags(self) -> int:
        """The number of lags, as given or as "bic" chose it."""
        return self._statistic.lags

    @property
    def path(self) -> "pd.Series[float]":
        """For each date, the largest Dickey-Fuller t-ratio of a window that ends there; NaN if none does."""
        return self._sample.series(self._path.values, "gsadf")

    @property
    def episodes(self) -> list[Episode]:
        """The runs of the path above the threshold, up or down. Empty if it never crosses."""
        return dating.labelled(self._episodes(), self._sample)

    @property
    def caveat(self) -> str:
        """When false alarms are more frequent than `level` says."""
        return CAVEAT

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series`, the `path` and the `threshold`."""
        columns = {"series": self._sample.values, "path": self._path.values, "threshold": self._thresholds}
        return self._sample.frame(columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. Dates are ISO strings."""
        names = ("threshold", "horizon", "level", "draws", "min_window", "lags", "min_duration", "caveat")
        record = {name: getattr(self, name) for name in names}
        return self._sample.plain(record | {"episodes": [asdict(episode) for episode in self.episodes]})

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series, episodes, path and threshold, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import PlottedPath, plot_test

        evidence = PlottedPath(
            "GSADF", self._path.values, self._thresholds, self.level, self._episodes(), "Family-wise"
        )
        return plot_test(self._describe()[0], self._sample, evidence, None, figure)

    @cached_property
    def _path(self) -> dating.CalendarPath:
        return dating.path_of(self._statistic, self._sample.y)

    @property
    def _thresholds(self) -> Floats:
        return np.full(self._sample.size + 1, self.threshold)

    def _episodes(self) -> list[Episode]:
        return list(dating.episodes(self._path, self._sample.y, self._thresholds, self.min_duration))

    def _describe(self) -> tuple[str, dict[str, str]]:
        written, found, size = self._sample.written, self._episodes(), self._sample.size
        listed = {
            f"episode {number}": f"{written(one.start)} to {written(one.end)}, {one.direction}"
            for number, one in list(enumerate(found, 1))[-LISTED:]
        }
        count = f"{len(found) or 'no'} episode{'s' * (len(found) != 1)}"
        share = self.horizon / (size + 1 - self._statistic.first_end)
        return f"The GSADF path has {count} above its family-wise threshold", {
            "threshold": f"{self.threshold:.2f} ({self.draws:,} draws)",
            "level": f"{100 * self.level:g}% for each {self.horizon:,} dates, or {share:.0%} of the path",
            "last value": f"{self._path.values[-1]:.2f}, at {written(size)}",
            **listed,
            "sample": f"{size:,} differences, minimum window {self.min_window}, lags {self.lags}",
            "caveat": CAVEAT,
        }


def familywise_gsadf(
    y: ArrayLike,
    *,
    horizon: int = 24,
    level: float = 0.05,
    min_window: int | None = None,
    lags: Lags = 0,
    min_duration: int = 1,
    draws: int | None = None,
    seed: int = 0,
) -> FamilywiseTest:
    """Compare the GSADF path with one threshold that limits false alarms over `horizon` dates in a row.

    A random walk crosses a pointwise threshold sooner or later. This one is a quantile of the path's largest
    value over a whole horizon, on short walks whose shocks are the series' residuals, drawn at random and
    multiplied by standard normals. Those walks have steady volatility and little history, so **a date
    late in a long or changing sample crosses more often than `level`**: see the result's `caveat`.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    horizon : int
        The number of dates, at most the length of the path. The paper takes two years of monthly data.
    level : float
        The chance of one false alarm or more in a horizon.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int or "bic"
        Lagged differences in each regression and in the bootstrap. "bic" chooses on the whole sample.
    min_duration : int
        The fewest dates in an episode. By default every crossing counts.
    draws : int, optional
        The number of resamples, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    FamilywiseTest
        The `threshold`, the `path`, and the `episodes` in which the path is above it.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is out of range, or there are too few `draws` for the `level`.

    References
    ----------
    Phillips and Shi (2020). Real time monitoring of asset markets: bubbles and crises. Handbook of
    Statistics 42.

    Examples
    --------
    This bubble runs from 80 to 120.

    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> result = stadf.familywise_gsadf(y, horizon=24)
    >>> round(result.threshold, 1), result.episodes[0].start
    (1.5, 93)
    """
    sample, level = checked(y, "GSADF"), checked_level(level)
    statistic = adf_of(sample, min_window, lags, None, True)
    advice = " It counts dates of the path, which begins after the minimum window."
    horizon = whole_number("horizon", horizon, 1, sample.size + 1 - statistic.first_end, advice)
    min_duration = dating.checked_duration(min_duration, sample.size)
    draws, seed = checked_draws(draws, seed)
    draws = draws or DRAWS
    short = replace(statistic, size=statistic.first_end + horizon - 1)
    blocks = composite_bootstraps(sample.y, short.lags, short.size, draws, seed)
    highest = [short.rows(block) for block in with_progress(blocks, draws, "Resampling the GSADF path")]
    threshold = Resampled(np.concatenate(highest)).critical_value(level)
    if threshold == math.inf:
        raise OptionError(
            f"A level of {level:g} needs {math.ceil(1 / level) - 1:,} draws or more, not {draws:,}."
        )
    if threshold == -math.inf:
        raise undefined("GSADF")
    return FamilywiseTest(statistic, sample, threshold, horizon, level, draws, min_duration)
