"""A chart as shapes in the unit square, so that the page's SVG and the mail's PNG show the same thing."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stadf.report.charts.axes import Floats, Tick

# Points kept on a line. A chart is a few hundred pixels wide, so more would only add bytes.
_MOST_POINTS = 480


class Curve(NamedTuple):
    """A NaN in `y` breaks the line. `style` is a CSS class."""

    x: Floats
    y: Floats
    style: str
    filled: bool = False


class Band(NamedTuple):
    start: float
    end: float
    style: str


class Mark(NamedTuple):
    """A day marked by an upright line, with its label above the chart."""

    at: float
    label: str

    @property
    def anchor(self) -> Literal["start", "middle", "end"]:
        """Which end of the label sits on the line, so that the label stays inside the chart."""
        return "start" if self.at < 0.12 else "end" if self.at > 0.88 else "middle"


class LegendKey(NamedTuple):
    """One entry of the legend."""

    style: str
    label: str


@dataclass(frozen=True, eq=False)
class Drawing:
    """`alt` says in words what the chart shows."""

    title: str
    alt: str
    x_ticks: tuple[Tick, ...]
    y_ticks: tuple[Tick, ...]
    lines: tuple[Curve, ...]
    bands: tuple[Band, ...] = ()
    marks: tuple[Mark, ...] = ()
    thresholds: tuple[float, ...] = ()
    dot: tuple[float, float] | None = None
    keys: tuple[LegendKey, ...] = ()
    note: str = ""


def strokes(line: Curve) -> list[tuple[Floats, Floats]]:
    """The unbroken stretches of a line, thinned so that no peak or trough is lost."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], np.isfinite(line.y), [0]))))
    bucket = int(np.ceil(2 * len(line.y) / _MOST_POINTS))
    found = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        x, y = line.x[start:end], line.y[start:end]
        if bucket > 2:
            rows = np.pad(y, (0, -len(y) % bucket), mode="edge").reshape(-1, bucket)
            offsets = np.arange(len(rows)) * bucket
            keep = np.concatenate(([0, len(y) - 1], offsets + rows.argmin(1), offsets + rows.argmax(1)))
            keep = np.unique(keep)
            x, y = x[keep], y[keep]
        found.append((x, y))
    return found
