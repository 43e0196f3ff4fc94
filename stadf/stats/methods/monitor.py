"""Watches a series for an explosive rise, with a false-alarm rate that holds over the whole watch."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.defaults import MAX_SIZE
from stadf.stats.errors import OptionError, SampleError
from stadf.stats.kernels.cusum import cusum
from stadf.stats.results.display import Shown
from stadf.stats.validate.options import checked_level, one_of, real_number, whole_number
from stadf.stats.validate.series import Sample, checked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Detector = Literal["cusum", "lbi"]
# From `python -m benchmarks.bubble_calibration`.
LBI_CAVEAT = (
    "at a level of 5%, false alarms came in 41% of watches whose volatility tripled, and 8% on real returns"
)


@dataclass(frozen=True, eq=False, repr=False)
class Monitoring(Shown):
    """The outcome of `monitor`. Dates are labels of the index if a Series was watched, else positions.

    Attributes
    ----------
    training : int
        The number of observations before the watch.
    level : float
        The most that the chance of a false alarm can be, in large samples, over the whole watch.
    window : int
        How many earlier moves enter each move's volatility, for "cusum".
    method : {"cusum", "lbi"}
        The detector.
    horizon : int or None
        For "lbi", the number of observations that the watch is planned to last.
    emphasis : float
        For "lbi", how much more the late moves weigh.

    Examples
    --------
    >>> import stadf
    >>> watch = stadf.monitor(stadf.simulate(200, seed=0), training=100)
    >>> watch.alarm is None
    True
    >>> list(watch.to_frame())
    ['series', 'path', 'threshold']
    """

    _sample: Sample
    _path: Floats
    _boundary: Floats
    training: int
    level: float
    window: int
    method: Detector = "cusum"
    horizon: int | None = None
    emphasis: float = 0.0

    @property
    def alarm(self) -> Any:
        """The first date on which the path is over the boundary, or None. The rise may have ended since."""
        return None if self._alarm is None else self._sample.label(self._alarm)

    @property
    def path(self) -> "pd.Series[float]":
        """The running sum of scaled moves; NaN in training. Given the options, later data never change it."""
        return self._sample.series(self._path, "monitor")

    @property
    def boundary(self) -> "pd.Series[float]":
        """What the path must exceed on each date; NaN in training."""
        return self._sample.series(self._boundary, "boundary")

    @property
    def caveat(self) -> str | None:
        """When false alarms are more frequent than `level` says; None for a method that keeps to it."""
        return LBI_CAVEAT if self.method == "lbi" else None

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series`, the `path`, and the boundary as its `threshold`."""
        columns = {"series": self._sample.values, "path": self._path, "threshold": self._boundary}
        return self._sample.frame(columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. Dates are ISO strings."""
        names = ("alarm", "training", "level", "window", "method", "horizon", "emphasis", "caveat")
        return self._sample.plain({name: getattr(self, name) for name in names})

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series, path, boundary and alarm, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_watch

        return plot_watch(self._describe()[0], self._sample, self._path, self._boundary, self._alarm, figure)

    @property
    def _alarm(self) -> int | None:
        over = np.flatnonzero(self._path > self._boundary)
        return int(over[0]) if len(over) else None

    def _describe(self) -> tuple[str, dict[str, str]]:
        written, last = self._sample.written, self._sample.size
        alarm = "no alarm" if self._alarm is None else f"its alarm at {written(self._alarm)}"
        lines = {
            "training": f"{self.training:,} observations, {written(0)} to {written(self.training - 1)}",
            "watch": f"{last + 1 - self.training:,} observations, to {written(last)}",
            "last value": f"{self._path[-1]:.2f}, against a boundary of {self._boundary[-1]:.2f}",
            "false alarms": f"at most {100 * self.level:g}% over the whole watch",
        }
        if self.method == "cusum":
            return f"The monitor raised {alarm}", lines
        trained, watched = map(_volatility, np.split(np.diff(self._sample.y), [self.training - 1]))
        return f"The LBI monitor raised {alarm}", lines | {
            "false alarms": f"{100 * self.level:g}% over {self.horizon:,} values, at steady volatility",
            "volatility": f"{watched / trained:.1f} times that of training",
            "caveat": LBI_CAVEAT,
        }


def monitor(
    y: ArrayLike,
    *,
    training: int | None = None,
    level: float = 0.05,
    window: int = 20,
    method: Detector = "cusum",
    horizon: int | None = None,
    emphasis: float = 0.0,
) -> Monitoring:
    """Watch for an explosive rise after a training stretch.

    A test that is repeated every day rejects sooner or later, but a monitor's false-alarm rate holds over
    the whole watch. Both methods add up the moves after the first `training` observations.

    "cusum" divides each move by its recent volatility, and raises the alarm when the sum at observation t
    exceeds sqrt(t (b + log(t / training))), with b = 4.6 at 5%. It allows for changing volatility and an
    endless watch. The price is power: it is slow to see a rise late in a long watch.

    "lbi" is the sequential locally best invariant test. It divides each move by the volatility of the
    training stretch, and has a constant boundary for a watch of a planned length. It finds more bubbles,
    but **takes a rise in volatility for one**.

    Parameters
    ----------
    y : array, list or Series
        The training stretch and then the watch, oldest first. It is used as given: take logs yourself.
    training : int, optional
        The number of observations before the watch, more than `window`. By default half of them. Fix it
        if you call again as data arrive, so that the past stays as it was.
    level : float
        The false-alarm rate. For "cusum" it sets b = -2 log(2 level), to one decimal as in the paper.
    window : int
        For "cusum", a move's variance is a Gaussian-weighted mean of its own square and of this many before.
    method : {"cusum", "lbi"}
        The detector.
    horizon : int, optional
        For "lbi", the number of observations that the watch is planned to last. By default all that follow
        the training. Fix it if you call again as data arrive.
    emphasis : float
        For "lbi", the paper's c, from 0 to 20: the last move weighs exp(c) times the first. The paper
        suggests 2, which finds a late rise more often and an early one less often.

    Returns
    -------
    Monitoring
        The date of the `alarm`, or None, and the `path` and its `boundary`.

    Raises
    ------
    SampleError
        If the series cannot be tested, ends before the watch begins, or for "lbi" is flat in training.
    OptionError
        If an argument is misspelt or out of range, or the series runs past the `horizon`.

    References
    ----------
    Astill, Harvey, Leybourne, Taylor and Zu (2023). CUSUM-based monitoring for explosive episodes in
    financial data in the presence of time-varying volatility. Journal of Financial Econometrics 21.

    Breitung and Diegel (2025). Sequential detector statistics for speculative bubbles. Journal of Time
    Series Analysis 46.

    Examples
    --------
    This bubble starts at 80.

    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> stadf.monitor(y, training=70).alarm
    102
    >>> stadf.monitor(y, training=70, method="lbi").alarm
    98
    """
    sample, level = checked(y, "The monitor"), checked_level(level)
    one_of("method", method, ("cusum", "lbi"))
    count, window = sample.size + 1, whole_number("window", window, 2, MAX_SIZE)
    if training is None:
        training = max(count // 2, window + 1)
    advice = " It counts observations, and must be more than `window`."
    training = whole_number("training", training, window + 1, MAX_SIZE + 1, advice)
    if training >= count:
        raise SampleError(
            f"The series is too short to monitor: it has {count:,} values, and the watch begins after "
            f"{training:,}. Pass a longer history, or a shorter training stretch."
        )
    boundary = np.full(count, np.nan)
    if method == "lbi":
        horizon, emphasis = (
            _checked_horizon(horizon, count - training),
            real_number("emphasis", emphasis, 0, 20),
        )
        boundary[training:] = _lbi_boundary(level)
        path = _lbi_path(sample.y, training, horizon, emphasis)
        return Monitoring(sample, path, boundary, training, level, window, method, horizon, emphasis)
    if horizon is not None or emphasis:
        raise OptionError("horizon and emphasis belong to method='lbi'. Pass that, or leave them out.")
    weights = np.exp(-0.5 * (np.arange(window + 1) / window) ** 2)
    t = np.arange(training + 1, count + 1)
    boundary[training:] = np.sqrt(t * (round(-2 * math.log(2 * level), 1) + np.log(t / training)))
    return Monitoring(
        sample, cusum(sample.y, training, weights / weights.sum()), boundary, training, level, window
    )


def _checked_horizon(horizon: int | None, watched: int) -> int:
    advice = " It counts the observations after the training. Once they are used up, begin a new watch."
    return watched if horizon is None else whole_number("horizon", horizon, watched, MAX_SIZE, advice)


def _lbi_boundary(level: float) -> float:
    """What a Brownian motion passes with that chance, cut to two decimals as in the paper's table."""
    return math.floor(100 * NormalDist().inv_cdf(1 - level / 2)) / 100


def _lbi_path(y: Floats, training: int, horizon: int, emphasis: float) -> Floats:
    trained, watched = np.split(np.diff(y), [training - 1])
    if not (volatility := _volatility(trained)):
        raise SampleError(
            f"The series is constant over its first {training:,} values, so training gives no volatility. "
            "Pass a longer training stretch, or begin where the price moves."
        )
    # The mean of the squared weights over a continuous watch, so that the whole sum has unit variance.
    mean_square = math.expm1(2 * emphasis) / (2 * emphasis) if emphasis else 1.0
    weights = np.exp(emphasis * np.arange(1, len(watched) + 1) / horizon) / math.sqrt(horizon * mean_square)
    return np.concatenate([np.full(training, np.nan), np.cumsum(weights * watched) / volatility])


def _volatility(steps: Floats) -> float:
    return math.sqrt(float(steps @ steps) / len(steps))
