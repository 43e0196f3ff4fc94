"""The result of a panel test."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.dating import episodes as dating
from stadf.stats.dating.episodes import Direction, Episode
from stadf.stats.nulls.distributions import Null, Resampled
from stadf.stats.results.base import NULL_HYPOTHESES, HypothesisTest
from stadf.stats.results.display import plain
from stadf.stats.statistics import Statistic
from stadf.stats.validate.frame import Panel
from stadf.stats.validate.options import checked_level

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class PanelTest(HypothesisTest):
    """The outcome of `panel_gsadf` or `panel_gstadf`.

    Dates are labels of the index if a DataFrame was tested, else positions. A rejection speaks of the
    panel as a whole: `summary` shows which series stand behind it.

    Attributes
    ----------
    pvalue : float
        Never 0: it stops at the least that the number of draws can show.
    calibration : str
        Where the p-value comes from: "sieve-bootstrap", "sign-flip" or "log-sign-flip".

    Examples
    --------
    >>> import stadf
    >>> walks = stadf.simulate(100, count=3, seed=0).T
    >>> result = stadf.panel_gsadf(walks, draws=99)
    >>> result.rejects(), result.columns
    (False, (0, 1, 2))
    >>> list(result.to_frame())
    ['path', 'threshold', 0, 1, 2]
    """

    _statistic: Statistic
    _panel: Panel
    _path: Floats
    _null: Null
    # Some observations, and the path of each draw at them.
    _grid: Ints
    _drawn_paths: Floats
    calibration: str
    pvalue: float

    @property
    def name(self) -> str:
        """The name of the test, as it is printed."""
        return f"Panel {self._statistic.name.upper()}"

    @property
    def statistic(self) -> float:
        """The highest value of `path`."""
        return float(np.nanmax(self._path))

    @property
    def columns(self) -> tuple[Any, ...]:
        """The names of the series, or their positions in an array."""
        return self._panel.names

    @property
    def size(self) -> int:
        """T, the number of differences in each series."""
        return self._statistic.size

    @property
    def min_window(self) -> int:
        """The fewest differences in a window."""
        return self._statistic.m

    @property
    def lags(self) -> int:
        """The number of lags, which is the same for every series."""
        return self._statistic.lags

    @property
    def null_hypothesis(self) -> str:
        """The null in words."""
        return NULL_HYPOTHESES[self.calibration]

    @property
    def alternative(self) -> str:
        """The alternative in words."""
        return "an explosive rise or fall that some of the series share"

    @property
    def peak(self) -> Any:
        """The date on which `path` is highest."""
        return self._panel.first.label(int(np.nanargmax(self._path)))

    @property
    def direction(self) -> Direction:
        """Whether the series rose or fell into the peak, each counted by the size of its own path."""
        return dating.direction_of(self._calendar.changes[np.nanargmax(self._path)])

    @property
    def path(self) -> "pd.Series[float]":
        """For each date, the mean of the series' own paths; NaN until every series has one."""
        return self._panel.first.series(self._path, f"panel_{self._statistic.name}")

    def critical_path(self, level: float = 0.05) -> "pd.Series[float]":
        """The pointwise critical value of `path`, from the draws behind the p-value."""
        return self._panel.first.series(self._critical_path(level), "critical value")

    def episodes(
        self, level: float = 0.05, *, min_duration: int | None = None, require_rejection: bool = True
    ) -> list[Episode]:
        """Runs of the path above its critical value, as in `BubbleTest.episodes`."""
        found = self._episodes(level, min_duration, require_rejection)
        return dating.labelled(found, self._panel.first)

    def to_frame(self, level: float = 0.05) -> "pd.DataFrame":
        """By date: the `path`, its `threshold` at `level`, and each series under its own name."""
        columns: dict[Any, Floats] = {"path": self._path, "threshold": self._critical_path(level)}
        for name, sample in zip(*self._panel, strict=True):
            while name in columns:
                name = f"series {name}"
            columns[name] = sample.values
        return self._panel.first.frame(columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types, with the episodes at 5%. Dates are ISO strings."""
        names = (
            "name", "statistic", "pvalue", "calibration", "draws", "columns", "size", "min_window", "lags",
            "peak", "direction", "null_hypothesis", "alternative",
        )  # fmt: skip
        record = {name: getattr(self, name) for name in names}
        record["critical_values"] = self._critical_record()
        record["episodes"] = [asdict(episode) for episode in self.episodes()]
        return self._panel.first.plain(record)

    def plot(self, level: float = 0.05, figure: "Figure | None" = None) -> "Figure":
        """Draw the series, episodes and path, on a new pyplot figure unless one is given."""
        from stadf.stats.results.plots import PlottedPath, plot_panel

        evidence = PlottedPath(
            self.name, self._path, self._critical_path(level), level, self._episodes(level, None, True)
        )
        title = f"{self.name}: p = {self.pvalue:.3g} ({self.calibration})"
        return plot_panel(title, self._panel, evidence, figure)

    def _describe(self) -> tuple[str, dict[str, str]]:
        sample = self._panel.first
        first = sample.label(int(np.argmax(np.isfinite(self._path))))
        first, peak = plain([first, self.peak], sample.is_daily)
        return self._headline(self.name), {
            "statistic": f"{self.statistic:.3f}",
            **self._evidence(self.calibration),
            "path": f"begins at {first}, highest at {peak}, {self.direction}",
            "sample": f"{len(self.columns):,} series of {self.size:,} differences, "
            f"minimum window {self.min_window}, lags {self.lags}",
            "null": self.null_hypothesis,
        }

    @cached_property
    def _calendar(self) -> dating.CalendarPath:
        paths = [dating.path_of(self._statistic, sample.y) for sample in self._panel.samples]
        weights = np.array([np.nan_to_num(np.abs(path.values)) for path in paths])
        votes = np.sum(weights * [np.sign(path.changes) for path in paths], axis=0)
        starts = np.median([path.starts for path in paths], axis=0).astype(np.int64)
        return dating.CalendarPath(self._path, np.arange(self.size + 1), votes, starts)

    def _episodes(self, level: float, min_duration: int | None, require_rejection: bool) -> list[Episode]:
        min_duration = dating.checked_duration(min_duration, self.size)
        if not self.rejects(level) and require_rejection:
            return []
        y = self._panel.y
        typical = np.mean(y / np.ptp(y, axis=1, keepdims=True), axis=0)
        return list(dating.episodes(self._calendar, typical, self._critical_path(level), min_duration))

    def _critical_path(self, level: float) -> Floats:
        level = checked_level(level)
        on_grid = np.array(
            [Resampled(drawn[drawn > -math.inf]).critical_value(level) for drawn in self._drawn_paths.T]
        )
        # Too few draws give no critical value: everywhere, or on the days before most paths begin.
        known = np.isfinite(on_grid)
        values = np.full(self.size + 1, math.inf)
        if known.any():
            values = np.interp(np.arange(self.size + 1), self._grid[known], on_grid[known])
        return np.where(np.isfinite(self._path), values, np.nan)
