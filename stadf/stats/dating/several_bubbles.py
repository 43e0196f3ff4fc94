"""Dates each of several bubbles by least squares, in a window around its episode."""

from collections.abc import Iterable
from dataclasses import FrozenInstanceError
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.dating.episodes import Episode, path_of
from stadf.stats.dating.least_squares import (
    SHORTEST_REGIME,
    BubbleDates,
    checked_trim,
    fit_regimes,
    regime_frame,
    shortest_regime,
)
from stadf.stats.dating.windows import Run, given_runs, rising_runs, window_ends
from stadf.stats.methods.common import adf_of, outcome, tadf_of
from stadf.stats.nulls.calibration import checked_plan
from stadf.stats.results.display import Shown
from stadf.stats.validate.options import Calibration, Lags, checked_level, one_of
from stadf.stats.validate.series import Sample, checked

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

CALIBRATIONS: dict[str, Calibration] = {"gsadf": "wild-bootstrap", "gstadf": "sign-flip"}
TABLE_CAVEATS = {
    "GSADF": "GSADF's table assumes constant volatility, so a rise in volatility is often dated as a bubble",
    "GSTADF": "GSTADF's table does not allow for heavy tails, so a jump is often dated as a bubble",
}


class EpisodeTest(NamedTuple):
    """The test that found the episodes."""

    name: str
    calibration: Calibration
    pvalue: float


class Bubbles(Shown, tuple[BubbleDates, ...]):
    """The outcome of `date_bubbles`: a tuple with a `BubbleDates` for each bubble, oldest first.

    Examples
    --------
    >>> import stadf
    >>> found = stadf.date_bubbles(stadf.simulate(200, seed=0))
    >>> found == (), list(found.to_frame())
    (True, ['series', 'regime', 'bubble'])
    """

    _sample: Sample
    _detection: EpisodeTest | None
    _episodes: int

    @classmethod
    def _of(
        cls, bubbles: list[BubbleDates], sample: Sample, detection: EpisodeTest | None, episodes: int
    ) -> Self:
        made = cls(bubbles)
        vars(made).update(_sample=sample, _detection=detection, _episodes=episodes)
        return made

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    @property
    def pvalue(self) -> float | None:
        """Of the test that looked for the episodes; None if they were given."""
        return self._detection.pvalue if self._detection else None

    @property
    def undated(self) -> int:
        """The number of episodes whose window is too short for a bubble, or holds no rise."""
        return self._episodes - len(self)

    @property
    def caveat(self) -> str | None:
        """When false bubbles are more frequent than the level says; None for a test that keeps to it."""
        test = self._detection
        return TABLE_CAVEATS[test.name] if test and test.calibration == "table" else None

    def to_frame(self) -> "pd.DataFrame":
        """By date: the `series`, the `regime` of the move into it, and the number of its `bubble`, or 0."""
        numbers = np.zeros(self._sample.size + 1, np.int64)
        for number, (start, _, end) in enumerate(self._positions, 1):
            numbers[start + 1 : end + 1] = number
        return regime_frame(self._sample, self._positions).assign(bubble=numbers)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. Dates are ISO strings."""
        return {
            "test": self._detection._asdict() if self._detection else None,
            "bubbles": [one.to_dict() for one in self],
            "undated": self.undated,
            "caveat": self.caveat,
        }

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the series and every bubble's regimes, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import plot_regimes

        return plot_regimes(self._describe()[0], self._sample, self._positions, figure)

    @property
    def _positions(self) -> list[tuple[int, int, int]]:
        return [one.positions for one in self]

    def _describe(self) -> tuple[str, dict[str, str]]:
        written, test, lines = self._sample.written, self._detection, {}
        for number, one in enumerate(self, 1):
            start, peak, end = map(written, one.positions)
            collapse = f" from {end}" if one.model == 4 else ""
            lines[f"bubble {number}"] = f"{start} to {peak}: {one.shape}{collapse}"
        if self.undated:
            lines["undated"] = f"{self.undated} of the episodes: the window is too short, or holds no rise"
        lines["episodes"] = (
            f"from {test.name}, p = {test.pvalue:.3g} ({test.calibration})" if test else "given"
        )
        lines["sample"] = f"{self._sample.size:,} differences, {written(0)} to {written(self._sample.size)}"
        if self.caveat:
            lines["caveat"] = self.caveat
        return f"{len(self) or 'No'} bubble{'s' * (len(self) != 1)} dated", lines


def date_bubbles(
    y: ArrayLike,
    *,
    test: Literal["gsadf", "gstadf"] = "gsadf",
    episodes: Iterable[Episode | tuple[Any, Any]] | None = None,
    level: float = 0.05,
    trim: float = 0.05,
    min_window: int | None = None,
    lags: Lags = 0,
    calibration: Calibration | None = None,
    draws: int | None = None,
    seed: int = 0,
) -> Bubbles:
    """Find every bubble in a series, and date each one and its collapse by least squares.

    A test finds the episodes in which the series rose explosively. The series is cut midway between them,
    and each window is fitted as `date_bubble` fits a whole series. If the test does not reject, or finds
    only falls, the result is empty. Once it rejects, episodes are judged date by date, so a short, weak
    bubble beside a real one may be chance.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is used as given: take logs yourself.
    test : {"gsadf", "gstadf"}
        The test that finds the episodes. "gstadf" takes changing volatility out of the statistic itself.
    episodes : list of Episode or of pairs of dates, optional
        Episodes to use in place of a test's, each with its first and last date. They are used just as in
        the paper: falls count too, and a fitted bubble may be any rise in its window.
    level : float
        Of the test, and of its pointwise threshold.
    trim : float
        The shortest regime as a share of its window, from 0.001 to 0.25. It is never under 3 differences.
    min_window : int, optional
        The fewest differences in a window of the test. Rises that are closer than this count as one.
    lags : int or "bic"
        Passed to the test.
    calibration : {"table", "sign-flip", "log-sign-flip", "wild-bootstrap"}, optional
        The test's null: by default "wild-bootstrap" for GSADF, and "sign-flip" for GSTADF. For GSTADF on
        price levels, use "log-sign-flip".
    draws : int, optional
        The number of resamples, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    Bubbles
        A tuple with what `date_bubble` gives for each bubble, dated on the whole series.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is misspelt or out of range, or the `episodes` overlap or lie outside the series.

    References
    ----------
    Harvey, Leybourne and Whitehouse (2020). Date-stamping multiple bubble regimes. Journal of Empirical
    Finance 58.

    Examples
    --------
    These bubbles run from 80 to 120 and from 281 to 321.

    >>> import numpy as np
    >>> import stadf
    >>> halves = [stadf.simulate(200, growth=0.06, collapse=0.15, recovery=0.7, seed=s) for s in (1, 3)]
    >>> [(one.start, one.peak) for one in stadf.date_bubbles(abs(np.concatenate(halves)))]
    [(75, 120), (285, 321)]
    """
    one_of("test", test, tuple(CALIBRATIONS))
    sample, level, trim = checked(y, "Dating"), checked_level(level), checked_trim(trim)
    plan = checked_plan(CALIBRATIONS[test] if calibration is None else calibration, draws, seed)
    if episodes is not None:
        return _dated(sample, given_runs(episodes, sample), trim, None)
    statistic = (
        adf_of(sample, min_window, lags, None, True)
        if test == "gsadf"
        else tadf_of(test, sample, min_window, lags, "uniform", None)
    )
    result = outcome(statistic, sample._replace(labels=None), plan)
    found = result.episodes(level)
    runs = rising_runs(found, sample.y, path_of(statistic, sample.y).starts, statistic.m) if found else []
    return _dated(sample, runs, trim, EpisodeTest(result.name, plan.calibration, result.pvalue))


def _dated(sample: Sample, runs: list[Run], trim: float, detection: EpisodeTest | None) -> Bubbles:
    """Each window begins with the random walk that follows the bubble before it."""
    bubbles, first = [], 0
    for run, last in zip(runs, window_ends(runs, sample.size), strict=True):
        shortest = max(shortest_regime(trim, last - first), SHORTEST_REGIME)
        # Left free, least squares may prefer a move elsewhere in the window, or a jump and a plateau.
        dates = fit_regimes(sample, shortest, (first, last), run if detection else None)
        if dates.model:
            bubbles.append(dates)
            first = dates.positions[2] + 1
    return Bubbles._of(bubbles, sample, detection, len(runs))
