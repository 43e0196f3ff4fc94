"""Charts of results. Imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stadf.stats.dating import Episode
from stadf.stats.sample import Sample

if TYPE_CHECKING:
    from stadf.stats.profile import VarianceProfile
    from stadf.stats.result import BubbleTest

# From the Okabe-Ito palette, which stays distinct for colour-blind readers.
INK, GREY, BLUE, VERMILION = "#222222", "#888888", "#0072b2", "#d55e00"
EPISODES = {"up": (VERMILION, "Explosive rise"), "down": (BLUE, "Explosive fall")}


def plot_test(
    result: "BubbleTest", sample: Sample, episodes: list[Episode], level: float, figure: Figure | None
) -> Figure:
    """`episodes` are dated by position."""
    critical = result.critical_path(level)
    profile, x = result.profile, _horizontal(sample)
    figure, (series, path, *rest) = _panels(figure, 3 if profile else 2, x)
    series.set_title(f"{result.name}: p = {result.pvalue:.3g} ({result.calibration})", loc="left")
    _draw_series(series, x, sample)
    path.plot(x, result.path.to_numpy(), color=INK, linewidth=1, label=result.name)
    path.plot(
        x, critical.to_numpy(), "--", color=VERMILION, linewidth=1, label=f"Pointwise {100 * level:g}% value"
    )
    path.set_ylabel("Statistic")
    path.legend(frameon=False)

    named = set()
    for episode in episodes:
        colour, name = EPISODES[episode.direction]
        left, right = x[episode.start], x[episode.end]
        series.axvspan(
            left, right, color=colour, alpha=0.2, linewidth=0, label=None if name in named else name
        )
        path.axvspan(left, right, color=colour, alpha=0.2, linewidth=0)
        named.add(name)
    if named:
        series.legend(frameon=False)
    if profile:
        _draw_profile(rest[0], x, profile)
    return figure


def plot_profile(profile: "VarianceProfile", figure: Figure | None) -> Figure:
    x = _horizontal(profile.sample)
    figure, (series, shares) = _panels(figure, 2, x)
    series.set_title(f"Variance profile, bandwidth {profile.bandwidth:.3f}", loc="left")
    _draw_series(series, x, profile.sample)
    _draw_profile(shares, x, profile)
    return figure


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


def _panels(figure: Figure | None, count: int, x: Any) -> tuple[Figure, list[Axes]]:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(9, 2.4 * count), layout="constrained")
    panels = list(figure.subplots(count, 1, sharex=True))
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


def _draw_profile(panel: Axes, x: Any, profile: "VarianceProfile") -> None:
    panel.plot(x, profile.eta, color=BLUE, linewidth=1.2, label="Variance profile")
    panel.plot(x, np.linspace(0, 1, len(x)), ":", color=GREY, label="Constant volatility")
    panel.set_ylabel("Share of variance")
    panel.legend(frameon=False)
