"""Puts a path and its critical values on the calendar, and finds the episodes in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from stadf.stats.arrays import Floats, Ints
from stadf.stats.null import Quantiles
from stadf.stats.statistics import Statistic

Direction = Literal["up", "down"]


@dataclass(frozen=True)
class Episode:
    """A run of observations on which the path is above its critical value.

    `start` and `end` are its first and last, and `peak` is where the path is highest. They are
    dates for a dated Series, else positions. `direction` is that of the peak's window.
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
    return CalendarPath(np.where(known, values[step], np.nan), ends[step], changes)


def critical_path(path: CalendarPath, grid: Ints, quantiles: Floats, level: float) -> Floats:
    """The pointwise critical value for each observation, from `calibration.path_null`."""
    on_grid = [Quantiles(tuple(column), 0).critical_value(level) for column in quantiles.T]
    values = np.interp(path.ends, grid, on_grid)
    values[: np.argmax(np.isfinite(path.values))] = np.nan
    return values


def episodes(path: CalendarPath, critical: Floats, min_duration: int) -> Iterator[Episode]:
    """Episodes dated by position."""
    edges = np.flatnonzero(np.diff(path.values > critical, prepend=False, append=False)).tolist()
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - start >= min_duration:
            peak = start + int(np.argmax(path.values[start:stop]))
            yield Episode(
                start=start,
                peak=peak,
                end=stop - 1,
                duration=stop - start,
                direction=direction_of(path.changes[peak]),
                ongoing=stop == len(critical),
            )
