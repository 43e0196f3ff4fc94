"""Dates a bubble and its collapse by least squares."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.dating import episodes
from stadf.stats.errors import SampleError
from stadf.stats.kernels.regimes import scan_regimes
from stadf.stats.nulls.progress import with_progress
from stadf.stats.results.display import Shown
from stadf.stats.validate.options import real_number
from stadf.stats.validate.series import Sample, checked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SHAPES = {
    1: "a bubble to the end of the sample",
    2: "a bubble, then a random walk",
    3: "a bubble, then a collapse to the end of the sample",
    4: "a bubble, a collapse, then a random walk",
}
# Two coefficients for each regime, and one for each date.
PARAMETERS = {1: 3, 2: 4, 3: 6, 4: 7}
# Two coefficients fit two differences exactly.
SHORTEST_REGIME = 3
# About this many regimes are tried between two looks at the clock.
BLOCK_REGIMES = 20_000_000

# A start, peak and end. A model with no collapse ends at its peak, and one with no dates has -1 for each.
Positions = tuple[int, int, int]
NO_DATES = (-1, -1, -1)


@dataclass(frozen=True, eq=False, repr=False)
class BubbleDates(Shown):
    """The outcome of `date_bubble`. Dates are labels of the index if a Series was dated, else positions.

    Attributes
    ----------
    model : int or None
        1 is a bubble to the end of the sample; 2 a bubble, then a random walk; 3 a bubble, then a collapse
        to the end; 4 a bubble, a collapse, then a random walk. None if no stretch of the series rises.
    min_duration : int
        The fewest differences that a regime was allowed.

    Examples
    --------
    >>> import stadf
    >>> dates = stadf.date_bubble(abs(stadf.simulate(200, growth=0.08, seed=1)))
    >>> dates.shape
    'a bubble, then a random walk'
    >>> dates.to_frame().regime[dates.peak]
    'bubble'
    """

    _sample: Sample
    _positions: Positions
    _bic: tuple[float, ...]
    model: int | None
    min_duration: int
    # The first and last position that were fitted, unless that is the whole sample.
    _window: tuple[int, int] | None = None

    @property
    def start(self) -> Any:
        """The last date before the bubble's first move; None if there is no model."""
        return self._sample.label(self._positions[0]) if self.model else None

    @property
    def peak(self) -> Any:
        """The bubble's last date; None if it lasts to the end of the sample."""
        return self._sample.label(self._positions[1]) if self.model in (2, 3, 4) else None

    @property
    def end(self) -> Any:
        """The collapse's last date; None unless a random walk follows a collapse."""
        return self._sample.label(self._positions[2]) if self.model == 4 else None

    @property
    def positions(self) -> tuple[int, int, int]:
        """The start, and the last observation of the bubble and of any collapse, counted from 0.

        With no collapse the last two are the same, and with no model all are -1.
        """
        return self._positions

    @property
    def window(self) -> tuple[Any, Any]:
        """The first and last date that were fitted: the whole sample, unless `date_bubbles` divided it."""
        first, last = self._window or (0, self._sample.size)
        return self._sample.label(first), self._sample.label(last)

    @property
    def shape(self) -> str:
        """The model in words. A crash in the last few observations has no regime, but is named here."""
        if self.model == 1 and self._last_move.is_undone:
            return "a bubble, then a fall that is too short to date"
        return SHAPES[self.model] if self.model else "no rise to date"

    @property
    def bic(self) -> dict[int, float]:
        """The criterion of each model, of which the least wins; infinite if the model allows no dates."""
        return dict(zip(SHAPES, self._bic, strict=True))

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series`, and the `regime` of the move into it: "walk", "bubble" or "collapse"."""
        return regime_frame(self._sample, [self._positions])

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. Dates are ISO strings."""
        names = ("model", "shape", "start", "peak", "end", "window", "min_duration")
        bic = {str(model): value for model, value in self.bic.items()}
        return self._sample.plain({name: getattr(self, name) for name in names} | {"bic": bic})

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series and its regimes, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_regimes

        return plot_regimes(self._describe()[0], self._sample, [self._positions], figure)

    @property
    def _last_move(self) -> episodes.Retracement:
        return episodes.retracement(self._sample.y, self._positions[0], self._sample.size)

    def _describe(self) -> tuple[str, dict[str, str]]:
        record = self.to_dict()
        lines = {name: str(record[name]) for name in ("start", "peak", "end") if record[name] is not None}
        if self.model == 1:
            lines |= self._last_move.describe(self._sample)
        lines["BIC"] = ", ".join(f"{value:.1f} for model {model}" for model, value in self.bic.items())
        lines["sample"] = f"{self._sample.size:,} differences, shortest regime {self.min_duration}"
        if self._window:
            lines["window"] = " to ".join(map(self._sample.written, self._window))
        return f"Best fit: {self.shape}" + (f" (model {self.model})" if self.model else ""), lines


def date_bubble(y: ArrayLike, *, trim: float = 0.05) -> BubbleDates:
    """Date one bubble, and any collapse, by least squares.

    Four shapes are fitted. In a bubble or a collapse the differences are regressed on a constant and the
    lagged level, and elsewhere they are noise. A bubble must end above its start, and a collapse below it.
    The dates minimise the squared residuals, and BIC picks the shape. This is no test: it finds dates in
    a random walk too, so use it once a test has rejected. For several bubbles, use `date_bubbles`.

    Every set of dates is tried, so ten times the values take a hundred times as long. Work that takes
    over a second shows its progress on standard error.

    Parameters
    ----------
    y : array, list or Series
        The series, oldest first. It is fitted as given: take logs yourself.
    trim : float
        The shortest regime as a share of the sample, from 0.001 to 0.25. It holds for the random walks
        before and after, too.

    Returns
    -------
    BubbleDates
        The `start`, `peak` and `end`, each None if the chosen `model` has no such date.

    Raises
    ------
    SampleError
        If the series cannot be tested, or is so short that a regime could have fewer than 3 differences.
        At the default `trim` it needs 42 values.
    OptionError
        If `trim` is out of range.

    References
    ----------
    Harvey, Leybourne and Sollis (2017). Improving the accuracy of asset price bubble start and end date
    estimators. Journal of Empirical Finance 40.

    Examples
    --------
    This bubble runs from 80 to 120, and its collapse ends at 140.

    >>> import stadf
    >>> y = stadf.simulate(200, growth=0.08, collapse=0.1, recovery=0.7, seed=1)
    >>> dates = stadf.date_bubble(abs(y))
    >>> dates.model, dates.start, dates.peak, dates.end
    (4, 81, 120, 141)
    """
    sample = checked(y, "Dating")
    trim = checked_trim(trim)
    shortest = shortest_regime(trim, sample.size)
    if shortest < SHORTEST_REGIME:
        needed = math.floor((SHORTEST_REGIME - 1) / trim + 1e-9) + 2
        raise SampleError(
            f"The series is too short to date: it has {sample.size + 1} values, and with trim={trim:g} it "
            f"needs {needed:,} for each regime to have {SHORTEST_REGIME} differences. "
            "Pass a longer history, or a larger trim."
        )
    return fit_regimes(sample, shortest)


def checked_trim(trim: float) -> float:
    return real_number("trim", trim, 0.001, 0.25, " It is a share of the sample, such as 0.05.")


def shortest_regime(trim: float, size: int) -> int:
    # Without the nudge, rounding would turn an exact whole number into the one above.
    return math.ceil(trim * size - 1e-9)


def fit_regimes(
    sample: Sample,
    shortest: int,
    window: tuple[int, int] | None = None,
    episode: tuple[int, int] | None = None,
) -> BubbleDates:
    """The best model of the sample, or of a window of it, dated on the whole sample.

    Nothing lasts to the end of a window that ends before the sample does, which rules out models 1 and 3.
    If an `episode` is given, the bubble must overlap it, and grow faster as it rises.
    """
    first, last = window or (0, sample.size)
    y = sample.y[first : last + 1]
    dates = _best_dates(y, shortest, episode and (episode[0] - first, episode[1] - first))
    if last < sample.size:
        dates[1] = dates[3] = NO_DATES
    bic = {model: _bic(y, sample.unit, dates[model], PARAMETERS[model]) for model in SHAPES}
    best = min(bic, key=bic.__getitem__)
    if bic[best] == math.inf:
        return BubbleDates(sample, NO_DATES, tuple(bic.values()), None, shortest, window)
    start, peak, end = (first + position for position in dates[best])
    return BubbleDates(sample, (start, peak, end), tuple(bic.values()), best, shortest, window)


def regime_frame(sample: Sample, bubbles: list[Positions]) -> "pd.DataFrame":
    regime = np.full(sample.size + 1, "walk", dtype=object)
    for start, peak, end in bubbles:
        regime[start + 1 : peak + 1], regime[peak + 1 : end + 1] = "bubble", "collapse"
    return sample.frame({"series": sample.values, "regime": regime})


def _best_dates(y: Floats, shortest: int, episode: tuple[int, int] | None) -> dict[int, Positions]:
    """By model. Given the peak, the best rise and the best fall are independent, so the work is quadratic."""
    size = len(y) - 1
    earliest_peak, latest_start = episode or (0, size)
    gains, ends = np.full((3, size + 1), -math.inf), np.zeros((2, size + 1), np.int64)
    starts, step = range(shortest, size - shortest + 1), max(BLOCK_REGIMES // len(y), 1)
    blocks = (starts[done : done + step] for done in range(0, len(starts), step))
    for block in with_progress(blocks, len(starts), f"Dating a bubble at T = {size:,}", "starts"):
        scan_regimes(y, shortest, block.start, block.stop, latest_start, episode is not None, gains, ends)
    rises, falls, last_falls = gains
    rises[:earliest_peak] = -math.inf
    peaks = np.arange(size + 1)
    by_peak = {
        1: (np.where(peaks == size, rises, -math.inf), peaks),
        2: (np.where(peaks <= size - shortest, rises, -math.inf), peaks),
        3: (rises + last_falls, np.full_like(peaks, size)),
        4: (rises + falls, ends[1]),
    }
    dates = {}
    for model, (gain, end) in by_peak.items():
        peak = int(gain.argmax())
        dates[model] = (int(ends[0, peak]), peak, int(end[peak])) if gain[peak] > -math.inf else NO_DATES
    return dates


def _bic(y: Floats, unit: float, dates: Positions, parameters: int) -> float:
    """From the residuals themselves: in a large bubble, the total less the gain would keep few digits."""
    start, peak, end = dates
    if start < 0:
        return math.inf
    misses, count = np.diff(y), len(y)
    for a, b in ((start, peak), (peak, end)):
        if b > a:
            misses[a:b] = _residuals(y[a:b], misses[a:b])
    log_variance = math.log(max(float(misses @ misses) / count, 1e-300)) + 2 * math.log(unit)
    return count * log_variance + parameters * math.log(count)


def _residuals(levels: Floats, steps: Floats) -> Floats:
    levels, steps = levels - levels.mean(), steps - steps.mean()
    spread = float(levels @ levels)
    residuals: Floats = steps - levels * (float(levels @ steps) / spread if spread else 0.0)
    return residuals
