"""Dates a bubble and its collapse by least squares."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.dating import episodes
from stadf.stats.errors import SampleError
from stadf.stats.kernels.regimes import best_dates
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
    # The start, peak and end as `best_dates` gives them.
    _positions: tuple[int, int, int]
    _bic: tuple[float, ...]
    model: int | None
    min_duration: int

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
        start, peak, end = self._positions
        regime = np.full(self._sample.size + 1, "walk", dtype=object)
        regime[start + 1 : peak + 1], regime[peak + 1 : end + 1] = "bubble", "collapse"
        return self._sample.frame({"series": self._sample.values, "regime": regime})

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. Dates are ISO strings."""
        names = ("model", "shape", "start", "peak", "end", "min_duration")
        bic = {str(model): value for model, value in self.bic.items()}
        return self._sample.plain({name: getattr(self, name) for name in names} | {"bic": bic})

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series and its regimes, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_regimes

        return plot_regimes(self._describe()[0], self._sample, self._positions, figure)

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
        return f"Best fit: {self.shape}" + (f" (model {self.model})" if self.model else ""), lines


def date_bubble(y: ArrayLike, *, trim: float = 0.05) -> BubbleDates:
    """Date one bubble, and any collapse, by least squares.

    Four shapes are fitted. In a bubble or a collapse the differences are regressed on a constant and the
    lagged level, and elsewhere they are noise. A bubble must end above its start, and a collapse below it.
    The dates minimise the squared residuals, and BIC picks the shape. This is no test: it finds dates in
    a random walk too, so use it once a test has rejected.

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
    trim = real_number("trim", trim, 0.001, 0.25, " It is a share of the sample, such as 0.05.")
    # Without the nudge, rounding would turn an exact whole number into the one above.
    shortest = math.ceil(trim * sample.size - 1e-9)
    if shortest < SHORTEST_REGIME:
        needed = math.floor((SHORTEST_REGIME - 1) / trim + 1e-9) + 2
        raise SampleError(
            f"The series is too short to date: it has {sample.size + 1} values, and with trim={trim:g} it "
            f"needs {needed:,} for each regime to have {SHORTEST_REGIME} differences. "
            "Pass a longer history, or a larger trim."
        )
    dates = best_dates(sample.y, shortest).tolist()
    bic = tuple(_bic(sample, row, PARAMETERS[model]) for model, row in zip(SHAPES, dates, strict=True))
    best = int(np.argmin(bic))
    return BubbleDates(sample, tuple(dates[best]), bic, best + 1 if bic[best] < math.inf else None, shortest)


def _bic(sample: Sample, dates: list[int], parameters: int) -> float:
    """From the residuals themselves: in a large bubble, the total less the gain would keep few digits."""
    start, peak, end = dates
    if start < 0:
        return math.inf
    misses, count = np.diff(sample.y), sample.size + 1
    for a, b in ((start, peak), (peak, end)):
        if b > a:
            misses[a:b] = _residuals(sample.y[a:b], misses[a:b])
    log_variance = math.log(max(float(misses @ misses) / count, 1e-300)) + 2 * math.log(sample.unit)
    return count * log_variance + parameters * math.log(count)


def _residuals(levels: Floats, steps: Floats) -> Floats:
    levels, steps = levels - levels.mean(), steps - steps.mean()
    spread = float(levels @ levels)
    residuals: Floats = steps - levels * (float(levels @ steps) / spread if spread else 0.0)
    return residuals
