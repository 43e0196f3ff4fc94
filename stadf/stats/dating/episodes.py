"""Puts a path and its critical values on the calendar, and finds the episodes in them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.nulls.distributions import Quantiles
from stadf.stats.statistics import Retimed, Statistic
from stadf.stats.validate.options import whole_number
from stadf.stats.validate.series import Sample

Direction = Literal["up", "down"]
# A move that has lost this share of its height is over, whatever a statistic still says of it.
UNDONE = 0.2


@dataclass(frozen=True)
class Episode:
    """A run of observations on which a test's path is above its critical value.

    Dates are labels of the index if a Series was tested, else positions.

    Attributes
    ----------
    start : label
        The run's first observation.
    peak : label
        Where the path is highest, which need not be where the price is.
    end : label
        The run's last observation.
    duration : int
        The number of observations.
    direction : {"up", "down"}
        Of the window that ends at the peak.
    ongoing : bool
        Whether the run reaches the last observation. A rise that has lost a fifth of its height is never
        ongoing.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> episode = stadf.gsadf(y).episodes()[0]
    >>> episode.start, episode.direction, episode.ongoing
    (87, 'up', False)
    """

    start: Any
    peak: Any
    end: Any
    duration: int
    direction: Direction
    ongoing: bool


class CalendarPath(NamedTuple):
    """For each observation: the path, NaN if it has none; and the window behind that value."""

    values: Floats
    # On the statistic's own clock, which is where its null is known.
    ends: Ints
    # The price change over the window.
    changes: Floats
    # The window's first observation.
    starts: Ints


class Retracement(NamedTuple):
    """Where a move got furthest, and the share of it that is gone by the last observation."""

    extreme: int
    share: float

    @property
    def is_undone(self) -> bool:
        return self.share >= UNDONE

    def describe(self, sample: Sample) -> dict[str, str]:
        """A line on a rise, unless it ends at its highest."""
        if self.share == 0:
            return {}
        return {"highest": f"{sample.written(self.extreme)}; {self.share:.0%} of the rise is gone since"}


def retracement(y: Floats, start: int, end: int) -> Retracement:
    """Of the move from `start` to `end`, which may go either way and may go further after `end`."""
    heights = (y[start:] - y[start]) * (1 if y[end] > y[start] else -1)
    extreme = int(np.argmax(heights))
    return Retracement(start + extreme, float(1 - heights[-1] / heights[extreme]) if extreme else 0.0)


def direction_of(change: float) -> Direction:
    return "up" if change > 0 else "down"


def calendar_path(statistic: Statistic, y: Floats, days: Ints | None) -> CalendarPath:
    """`days` holds the observation behind each step of a time-transformed statistic.

    That clock spends several steps on a volatile day, which gets the highest of them, and none on
    some calm days, which keep the value of the day before.
    """
    calendar = np.arange(len(y))
    days = calendar if days is None else days
    ends = calendar[statistic.first_end :]
    values, starts = statistic.path(y, ends)
    order = np.lexsort((values, days[ends]))
    latest = np.searchsorted(days[ends], calendar, side="right") - 1
    step = order[latest]
    known = (latest >= 0) & np.isfinite(values[step])
    changes = y[days[ends[step]]] - y[days[starts[step]]]
    return CalendarPath(np.where(known, values[step], np.nan), ends[step], changes, days[starts[step]])


def path_of(statistic: Statistic, y: Floats) -> CalendarPath:
    return calendar_path(statistic, y, statistic.retime(y).days if isinstance(statistic, Retimed) else None)


def critical_path(path: CalendarPath, grid: Ints, quantiles: Floats, level: float) -> Floats:
    """The pointwise critical value for each observation, from `calibration.path_null`."""
    on_grid = [Quantiles(tuple(column), 0).critical_value(level) for column in quantiles.T]
    values = np.interp(path.ends, grid, on_grid)
    values[: np.argmax(np.isfinite(path.values))] = np.nan
    return values


def checked_duration(min_duration: int | None, size: int) -> int:
    return whole_number(
        "min_duration", round(math.log(size)) if min_duration is None else min_duration, 1, size
    )


def labelled(found: list[Episode], sample: Sample) -> list[Episode]:
    """The episodes with labels in place of positions."""
    label = sample.label
    return [replace(one, start=label(one.start), peak=label(one.peak), end=label(one.end)) for one in found]


def episodes(path: CalendarPath, y: Floats, critical: Floats, min_duration: int) -> Iterator[Episode]:
    """Episodes dated by position."""
    edges = np.flatnonzero(np.diff(path.values > critical, prepend=False, append=False)).tolist()
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start >= min_duration:
            peak = start + int(np.argmax(path.values[start:stop]))
            # A path can stay above its threshold well into a crash.
            collapsed = path.changes[peak] > 0 and retracement(y, int(path.starts[peak]), peak).is_undone
            yield Episode(
                start=start,
                peak=peak,
                end=stop - 1,
                duration=stop - start,
                direction=direction_of(path.changes[peak]),
                ongoing=stop == len(critical) and not collapsed,
            )
