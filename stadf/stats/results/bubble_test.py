"""The result of every test of one series."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from stadf.stats.array_types import Floats, Ints
from stadf.stats.dating import episodes as dating
from stadf.stats.dating.episodes import Direction, Episode
from stadf.stats.nulls.calibration import Plan, path_null
from stadf.stats.nulls.distributions import Null
from stadf.stats.results.base import NULL_HYPOTHESES, HypothesisTest
from stadf.stats.statistics import Retimed, Statistic, Supremum
from stadf.stats.validate.options import Calibration, checked_level
from stadf.stats.validate.series import Sample
from stadf.stats.variance_profile import VarianceProfile, profile_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

NAMES = {
    "sadf": "SADF",
    "gsadf": "GSADF",
    "stadf": "STADF",
    "gstadf": "GSTADF",
    "live_tadf": "Live TADF",
    "corrected_tadf": "Corrected TADF",
    "sign_sadf": "Sign SADF",
    "sign_gsadf": "Sign GSADF",
    "bz": "BZ",
    "sbz": "SBZ union",
    "sign_union": "Sign union",
}


@dataclass(frozen=True, eq=False, repr=False)
class BubbleTest(HypothesisTest):
    """The outcome of a test of one series.

    Dates are labels of the index if a Series was tested, else positions. The path and the episodes cost more
    than the test did, and are computed when asked for.

    Attributes
    ----------
    pvalue : float
        Never 0: it stops at the least that the number of draws can show.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> result = stadf.gstadf(y)
    >>> print(result)
    GSTADF rejects at 5%
      statistic        10.993
      p-value          0.0001 (table, 100,000 draws)
      critical values  2.99 at 10%, 3.32 at 5%, 4.01 at 1%
      span             24 to 106, up
      sample           200 differences, minimum window 27, lags 0
      null             a random walk whose volatility may change
    >>> list(result.to_frame())
    ['series', 'path', 'threshold']
    """

    _statistic: Statistic
    _sample: Sample
    _supremum: Supremum
    _plan: Plan
    _null: Null
    pvalue: float

    @property
    def name(self) -> str:
        """The name of the test, as it is printed."""
        return NAMES[self._statistic.name]

    @property
    def statistic(self) -> float:
        """NaN only for the live test, when the series is above no earlier value."""
        return self._supremum.value if self._defined else math.nan

    @property
    def size(self) -> int:
        """T, the number of differences."""
        return self._sample.size

    @property
    def min_window(self) -> int:
        """The fewest differences in a window."""
        return self._statistic.m

    @property
    def lags(self) -> int:
        """The number of lags, as given or as "bic" chose it."""
        return self._statistic.lags

    @property
    def calibration(self) -> Calibration:
        """Where the p-value comes from."""
        return self._plan.calibration

    @property
    def null_hypothesis(self) -> str:
        """The null in words."""
        plain = self.calibration == "table" and self._statistic.name in ("sadf", "gsadf")
        robust = self.calibration in ("table", "wild-bootstrap") and not plain
        return NULL_HYPOTHESES["robust" if robust else self.calibration]

    @property
    def alternative(self) -> str:
        """The alternative in words."""
        if self._statistic.name == "live_tadf":
            return "an explosive rise from some earlier date, measured at the last value"
        return "an explosive rise or fall somewhere in the sample"

    @property
    def span(self) -> tuple[Any, Any] | None:
        """The first and last date of the window that gives the statistic."""
        if not self._defined:
            return None
        return self._sample.label(self._supremum.start), self._sample.label(self._supremum.end)

    @property
    def direction(self) -> Direction | None:
        """Whether the series rose or fell over the span."""
        y = self._sample.y
        return dating.direction_of(y[self._supremum.end] - y[self._supremum.start]) if self._defined else None

    @property
    def retraced(self) -> float | None:
        """The share of the span's move, at its furthest, that is gone by the last date; None with no span.

        The live test can go on rejecting well into a crash, and this tells that from a rise under way.
        """
        _, start, end, _ = self._supremum
        return dating.retracement(self._sample.y, start, end).share if self._defined else None

    @property
    def profile(self) -> VarianceProfile | None:
        """The variance profile, for a time-transformed test."""
        if self._supremum.retiming is None or not isinstance(self._statistic, Retimed):
            return None
        return profile_of(
            self._sample, self._supremum.retiming, self._statistic.kernel, self._statistic.bandwidth
        )

    @property
    def path(self) -> "pd.Series[float]":
        """For each date, the best value among windows that end there; NaN if there is none.

        A time-transformed path rests on the whole sample's profile, so later data can change it.
        """
        return self._sample.series(self._path.values, self._statistic.name)

    def critical_path(self, level: float = 0.05) -> "pd.Series[float]":
        """The pointwise critical value of `path`, under this test's own null."""
        return self._sample.series(self._critical_path(level), "critical value")

    def episodes(
        self, level: float = 0.05, *, min_duration: int | None = None, require_rejection: bool = True
    ) -> list[Episode]:
        """Runs of the path above its critical value that last `min_duration`, by default log T.

        A random walk crosses a pointwise threshold often, so there are none unless the whole test
        rejects, or `require_rejection` is off.
        """
        return dating.labelled(self._episodes(level, min_duration, require_rejection), self._sample)

    def to_frame(self, level: float = 0.05) -> "pd.DataFrame":
        """By date: the `series`, the `path`, and its pointwise `threshold` at `level`."""
        return self._sample.frame(
            {
                "series": self._sample.values,
                "path": self._path.values,
                "threshold": self._critical_path(level),
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types, with the episodes at 5%. Dates are ISO strings, and what is undefined is None."""
        plain = (
            "name", "statistic", "pvalue", "calibration", "draws", "size", "min_window", "lags",
            "span", "direction", "retraced", "null_hypothesis", "alternative",
        )  # fmt: skip
        record = {name: getattr(self, name) for name in plain}
        record["critical_values"] = self._critical_record()
        record["profile"] = self.profile.to_dict() if self.profile else None
        record["episodes"] = [asdict(episode) for episode in self.episodes()]
        return self._sample.plain(record)

    def plot(self, level: float = 0.05, figure: "Figure | None" = None) -> "Figure":
        """Draw the series, episodes, path and any profile, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import PlottedPath, plot_test

        evidence = PlottedPath(
            self.name, self._path.values, self._critical_path(level), level, self._episodes(level, None, True)
        )
        title, profile = f"{self.name}: p = {self.pvalue:.3g} ({self.calibration})", self.profile
        return plot_test(title, self._sample, evidence, profile.eta if profile else None, figure)

    def _describe(self) -> tuple[str, dict[str, str]]:
        sample, (_, start, end, _) = self._sample, self._supremum
        headline, span, since = self._headline(self.name), "none", {}
        if self._defined:
            span = f"{sample.written(start)} to {sample.written(end)}, {self.direction}"
        if self.direction == "up" and (self._statistic.name == "live_tadf" or end == self.size):
            move = dating.retracement(sample.y, start, end)
            since = move.describe(sample)
            headline += ", but the rise has fallen back" if move.is_undone and self.rejects() else ""
        return headline, {
            "statistic": f"{self.statistic:.3f}" if self._defined else "none: above no earlier value",
            **self._evidence(self.calibration),
            "span": span,
            **since,
            "sample": f"{self.size:,} differences, minimum window {self.min_window}, lags {self.lags}",
            "null": self.null_hypothesis,
        }

    @property
    def _defined(self) -> bool:
        return math.isfinite(self._supremum.value)

    @cached_property
    def _path(self) -> dating.CalendarPath:
        retiming = self._supremum.retiming
        return dating.calendar_path(self._statistic, self._sample.y, retiming.days if retiming else None)

    @cached_property
    def _path_null(self) -> tuple[Ints, Floats]:
        return path_null(self._statistic, self._sample, self._plan)

    def _episodes(self, level: float, min_duration: int | None, require_rejection: bool) -> list[Episode]:
        min_duration = dating.checked_duration(min_duration, self.size)
        if not self.rejects(level) and require_rejection:
            return []
        return list(dating.episodes(self._path, self._sample.y, self._critical_path(level), min_duration))

    def _critical_path(self, level: float) -> Floats:
        level = checked_level(level)
        return dating.critical_path(self._path, *self._path_null, level)
