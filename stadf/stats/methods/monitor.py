"""Watches a series for an explosive rise, with a false-alarm rate that holds over the whole watch."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.defaults import MAX_SIZE
from stadf.stats.errors import SampleError
from stadf.stats.kernels.cusum import cusum
from stadf.stats.results.display import Shown
from stadf.stats.validate.options import checked_level, whole_number
from stadf.stats.validate.series import Sample, checked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Monitoring(Shown):
    """The outcome of `monitor`. Dates are labels of the index if a Series was watched, else positions.

    Attributes
    ----------
    training : int
        The number of observations before the watch.
    level : float
        The most that the chance of a false alarm can be, in large samples, however long the watch.
    window : int
        How many earlier moves enter each move's volatility.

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

    @property
    def alarm(self) -> Any:
        """The first date on which the path is over the boundary, or None. The rise may have ended since."""
        return None if self._alarm is None else self._sample.label(self._alarm)

    @property
    def path(self) -> "pd.Series[float]":
        """The running sum of each move over its volatility; NaN in training. Later data never change it."""
        return self._sample.series(self._path, "monitor")

    @property
    def boundary(self) -> "pd.Series[float]":
        """What the path must exceed on each date; NaN in training."""
        return self._sample.series(self._boundary, "boundary")

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series`, the `path`, and the boundary as its `threshold`."""
        columns = {"series": self._sample.values, "path": self._path, "threshold": self._boundary}
        return self._sample.frame(columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. Dates are ISO strings."""
        names = ("alarm", "training", "level", "window")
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
        return f"The monitor raised {alarm}", {
            "training": f"{self.training:,} observations, {written(0)} to {written(self.training - 1)}",
            "watch": f"{last + 1 - self.training:,} observations, to {written(last)}",
            "last value": f"{self._path[-1]:.2f}, against a boundary of {self._boundary[-1]:.2f}",
            "false alarms": f"at most {100 * self.level:g}% over the whole watch",
        }


def monitor(
    y: ArrayLike, *, training: int | None = None, level: float = 0.05, window: int = 20
) -> Monitoring:
    """Watch for an explosive rise after a training stretch, allowing for changing volatility.

    Each move after the first `training` observations is divided by its recent volatility and added to a
    running sum. The alarm is raised when the sum at observation t exceeds sqrt(t (b + log(t / training))),
    with b = 4.6 at 5%. A test that is repeated every day rejects sooner or later, but this false-alarm
    rate holds over the whole watch. The price is power: it is slow to see a rise late in a long watch.

    Parameters
    ----------
    y : array, list or Series
        The training stretch and then the watch, oldest first. It is used as given: take logs yourself.
    training : int, optional
        The number of observations before the watch, more than `window`. By default half of them. Fix it
        if you call again as data arrive, so that the past stays as it was.
    level : float
        The false-alarm rate. It sets b = -2 log(2 level), to one decimal as in the paper.
    window : int
        A move's variance is a Gaussian-weighted mean of its own square and of this many before it.

    Returns
    -------
    Monitoring
        The date of the `alarm`, or None, and the `path` and its `boundary`.

    Raises
    ------
    SampleError
        If the series cannot be tested, or ends before the watch begins.
    OptionError
        If an argument is out of range.

    References
    ----------
    Astill, Harvey, Leybourne, Taylor and Zu (2023). CUSUM-based monitoring for explosive episodes in
    financial data in the presence of time-varying volatility. Journal of Financial Econometrics 21.

    Examples
    --------
    This bubble starts at 80.

    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> stadf.monitor(y, training=70).alarm
    102
    """
    sample, level = checked(y, "The monitor"), checked_level(level)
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
    weights = np.exp(-0.5 * (np.arange(window + 1) / window) ** 2)
    t = np.arange(training + 1, count + 1)
    boundary = np.full(count, np.nan)
    boundary[training:] = np.sqrt(t * (round(-2 * math.log(2 * level), 1) + np.log(t / training)))
    return Monitoring(
        sample, cusum(sample.y, training, weights / weights.sum()), boundary, training, level, window
    )
