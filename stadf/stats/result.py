"""The one result type of every test."""

import math
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from stadf.stats import dating
from stadf.stats.arrays import Floats, Ints
from stadf.stats.calibration import Plan, path_null
from stadf.stats.dating import Direction, Episode
from stadf.stats.defaults import LEVELS
from stadf.stats.null import Null
from stadf.stats.options import Calibration, checked_level, whole_number
from stadf.stats.profile import VarianceProfile, profile_of
from stadf.stats.sample import Sample
from stadf.stats.statistics import Retimed, Statistic, Supremum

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
NULL_HYPOTHESES = {
    "table": "a random walk with constant volatility",
    "robust": "a random walk whose volatility may change",
    "sign-flip": "differences whose signs are fair coin tosses",
    "log-sign-flip": "log returns whose signs are fair coin tosses",
}


@dataclass(frozen=True, eq=False, repr=False)
class BubbleTest:
    """The outcome of a test. Its path and episodes cost more than it did, and are computed when asked for.

    Dates are labels of the index if a Series was tested, else positions.
    """

    _statistic: Statistic
    _sample: Sample
    _supremum: Supremum
    _plan: Plan
    _null: Null
    #: Never 0: it stops at the least that the number of draws can show.
    pvalue: float

    @property
    def name(self) -> str:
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
        return self._statistic.m

    @property
    def lags(self) -> int:
        return self._statistic.lags

    @property
    def calibration(self) -> Calibration:
        return self._plan.calibration

    @property
    def draws(self) -> int:
        """How many simulated or resampled series stand behind the p-value."""
        return self._null.draws

    @property
    def null_hypothesis(self) -> str:
        plain = self.calibration == "table" and self._statistic.name in ("sadf", "gsadf")
        robust = self.calibration in ("table", "wild-bootstrap") and not plain
        return NULL_HYPOTHESES["robust" if robust else self.calibration]

    @property
    def alternative(self) -> str:
        if self._statistic.name == "live_tadf":
            return "an explosive rise that lasts to the end of the sample"
        return "an explosive rise or fall somewhere in the sample"

    @property
    def critical_values(self) -> dict[float, float]:
        """By level: 0.1, 0.05 and 0.01."""
        return {level: self._null.critical_value(level) for level in LEVELS}

    def critical_value(self, level: float = 0.05) -> float:
        return self._null.critical_value(checked_level(level))

    def rejects(self, level: float = 0.05) -> bool:
        return self.pvalue <= checked_level(level)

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
        label = self._sample.label
        return [
            replace(episode, start=label(episode.start), peak=label(episode.peak), end=label(episode.end))
            for episode in self._episodes(level, min_duration, require_rejection)
        ]

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types, with the episodes at 5%. Dates are ISO strings, and what is undefined is None."""
        plain = (
            "name", "statistic", "pvalue", "calibration", "draws", "size", "min_window", "lags",
            "span", "direction", "null_hypothesis", "alternative",
        )  # fmt: skip
        record = {name: getattr(self, name) for name in plain}
        record["critical_values"] = {f"{level:.0%}": value for level, value in self.critical_values.items()}
        record["profile"] = self.profile.to_dict() if self.profile else None
        record["episodes"] = [asdict(episode) for episode in self.episodes()]
        return {name: _plain(value, self._sample.is_daily) for name, value in record.items()}

    def plot(self, level: float = 0.05, figure: "Figure | None" = None) -> "Figure":
        """Draw the series, episodes, path and any profile, on a new pyplot figure unless one is given."""
        from stadf.stats.plots import plot_test

        return plot_test(self, self._sample, self._episodes(level, None, True), level, figure)

    def __repr__(self) -> str:
        span = _plain(self.span, self._sample.is_daily)
        lines = {
            "statistic": f"{self.statistic:.3f}" if self._defined else "none: above no earlier value",
            "p-value": f"{self.pvalue:.3g} ({self.calibration}, {self.draws:,} draws)",
            "critical values": ", ".join(
                f"{v:.2f} at {level:.0%}" for level, v in self.critical_values.items()
            ),
            "span": "{} to {}, {}".format(*span, self.direction) if span else "none",
            "sample": f"{self.size:,} differences, minimum window {self.min_window}, lags {self.lags}",
            "null": self.null_hypothesis,
        }
        verdict = "rejects" if self.rejects() else "does not reject"
        return "\n".join(
            [f"{self.name} {verdict} at 5%", *(f"  {key:<16} {text}" for key, text in lines.items())]
        )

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
        if min_duration is None:
            min_duration = round(math.log(self.size))
        min_duration = whole_number("min_duration", min_duration, 1, self.size)
        if not self.rejects(level) and require_rejection:
            return []
        return list(dating.episodes(self._path, self._critical_path(level), min_duration))

    def _critical_path(self, level: float) -> Floats:
        level = checked_level(level)
        return dating.critical_path(self._path, *self._path_null, level)


def _plain(value: Any, daily: bool) -> Any:
    """JSON types. The timestamps of a `daily` series are written without their time."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {key: _plain(item, daily) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, daily) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime) and daily:
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)
