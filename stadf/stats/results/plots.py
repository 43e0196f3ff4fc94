"""Charts of results. Imported only when one is drawn."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stadf.stats.array_types import Floats
from stadf.stats.dating.episodes import Episode
from stadf.stats.validate.frame import Panel
from stadf.stats.validate.series import Sample

# From the Okabe-Ito palette, which stays distinct for colour-blind readers.
INK, GREY, BLUE, VERMILION = "#222222", "#888888", "#0072b2", "#d55e00"
SERIES = (BLUE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", INK)
EPISODES = {"up": (VERMILION, "Explosive rise"), "down": (BLUE, "Explosive fall")}


class PlottedPath(NamedTuple):
    """A test's path and its critical values at `level`, with episodes that are dated by position."""

    name: str
    path: Floats
    critical: Floats
    level: float
    episodes: list[Episode]
    # What the level holds over.
    scope: str = "Pointwise"


def plot_test(
    title: str, sample: Sample, evidence: PlottedPath, eta: Floats | None, figure: Figure | None
) -> Figure:
    x = _horizontal(sample)
    figure, (series, path, *rest) = _panels(figure, 2 if eta is None else 3, x, title)
    _draw_series(series, x, sample)
    _draw_evidence(series, path, x, evidence)
    if eta is not None:
        _draw_profile(rest[0], x, eta)
    return figure


def plot_panel(title: str, panel: Panel, evidence: PlottedPath, figure: Figure | None) -> Figure:
    x = _horizontal(panel.first)
    figure, (series, path) = _panels(figure, 2, x, title)
    named = len(panel.names) <= len(SERIES)
    for number, (name, sample) in enumerate(zip(*panel, strict=True)):
        (line,) = series.plot(x, sample.y / np.ptp(sample.y), color=GREY, linewidth=0.6)
        if named:
            # Matplotlib would read dollars as mathematics, and leave out a name that starts with "_".
            line.set(color=SERIES[number], linewidth=1, label=f" {name}".replace("$", r"\$"))
    series.set_ylabel("Change over own range")
    _draw_evidence(series, path, x, evidence)
    return figure


def plot_profile(title: str, sample: Sample, eta: Floats, figure: Figure | None) -> Figure:
    x = _horizontal(sample)
    figure, (series, shares) = _panels(figure, 2, x, title)
    _draw_series(series, x, sample)
    _draw_profile(shares, x, eta)
    return figure


def plot_regimes(
    title: str, sample: Sample, bubbles: list[tuple[int, int, int]], figure: Figure | None
) -> Figure:
    """Each of the `bubbles` is the positions of a start, a peak and an end."""
    x = _horizontal(sample)
    figure, (series,) = _panels(figure, 1, x, title)
    _draw_series(series, x, sample)
    for edge, colour, name in ((0, VERMILION, "Bubble"), (1, BLUE, "Collapse")):
        spans = [(dates[edge], dates[edge + 1]) for dates in bubbles if dates[edge + 1] > dates[edge]]
        for number, (left, right) in enumerate(spans):
            label = None if number else name
            series.axvspan(x[left], x[right], color=colour, alpha=0.2, linewidth=0, label=label)
    _legend(series)
    return figure


def plot_link(title: str, sample: Sample, fitted: Floats, figure: Figure | None) -> Figure:
    x = _horizontal(sample)
    figure, (series, gap) = _panels(figure, 2, x, title)
    _draw_series(series, x, sample)
    series.plot(x, fitted, color=VERMILION, linewidth=1, label="Fitted from the other series")
    _legend(series)
    gap.plot(x, sample.values - fitted, color=BLUE, linewidth=1)
    gap.set_ylabel("Residual")
    return figure


def plot_growth(title: str, sample: Sample, curve: Floats, figure: Figure | None) -> Figure:
    x = _horizontal(sample)
    figure, (series,) = _panels(figure, 1, x, title)
    _draw_series(series, x, sample)
    series.plot(x, curve, "--", color=VERMILION, linewidth=1, label="Steady growth at the root")
    _legend(series)
    return figure


def plot_watch(
    title: str, sample: Sample, sums: Floats, boundary: Floats, alarm: int | None, figure: Figure | None
) -> Figure:
    x = _horizontal(sample)
    figure, (series, path) = _panels(figure, 2, x, title)
    _draw_series(series, x, sample)
    _draw_path(path, x, (sums, "Sum of scaled moves"), (boundary, "Boundary"))
    last_trained = np.count_nonzero(np.isnan(sums)) - 1
    for panel, prefix in ((series, ""), (path, "_")):
        panel.axvspan(x[0], x[last_trained], color=GREY, alpha=0.15, linewidth=0, label=f"{prefix}Training")
        if alarm is not None:
            panel.axvline(x[alarm], color=VERMILION, linewidth=1, label=f"{prefix}Alarm")
    _legend(series)
    return figure


def _draw_evidence(series: Axes, path: Axes, x: Any, evidence: PlottedPath) -> None:
    threshold = f"{evidence.scope} {100 * evidence.level:g}% value"
    _draw_path(path, x, (evidence.path, evidence.name), (evidence.critical, threshold))
    named = set()
    for episode in evidence.episodes:
        colour, name = EPISODES[episode.direction]
        left, right = x[episode.start], x[episode.end]
        series.axvspan(
            left, right, color=colour, alpha=0.2, linewidth=0, label=None if name in named else name
        )
        path.axvspan(left, right, color=colour, alpha=0.2, linewidth=0)
        named.add(name)
    _legend(series)


def _draw_path(panel: Axes, x: Any, path: tuple[Floats, str], threshold: tuple[Floats, str]) -> None:
    panel.plot(x, path[0], color=INK, linewidth=1, label=path[1])
    panel.plot(x, threshold[0], "--", color=VERMILION, linewidth=1, label=threshold[1])
    panel.set_ylabel("Statistic")
    _legend(panel)


def _legend(panel: Axes) -> None:
    if names := panel.get_legend_handles_labels()[1]:
        panel.legend(frameon=False, ncols=1 + len(names) // 4)


def _horizontal(sample: Sample) -> Any:
    """The labels if they are dates or numbers, else positions."""
    labels = sample.labels
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if labels is not None and labels.inferred_type in ("datetime64", "datetime", "date"):
        return pd.DatetimeIndex(labels)
    if labels is not None and labels.inferred_type in ("integer", "floating"):
        return labels
    return pd.RangeIndex(sample.size + 1)


def _panels(figure: Figure | None, count: int, x: Any, title: str) -> tuple[Figure, list[Axes]]:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(9, max(2.4 * count, 3.6)), layout="constrained")
    panels = list(figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0])
    panels[0].set_title(title, loc="left", parse_math=False)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    if isinstance(x, pd.DatetimeIndex):
        locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
        panels[-1].xaxis.set_major_locator(locator)
        panels[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return figure, panels


def _draw_series(panel: Axes, x: Any, sample: Sample) -> None:
    panel.plot(x, sample.values, color=INK, linewidth=1)
    panel.set_ylabel("Series")


def _draw_profile(panel: Axes, x: Any, eta: Floats) -> None:
    panel.plot(x, eta, color=BLUE, linewidth=1.2, label="Variance profile")
    panel.plot(x, np.linspace(0, 1, len(x)), ":", color=GREY, label="Constant volatility")
    panel.set_ylabel("Share of variance")
    panel.legend(frameon=False)
