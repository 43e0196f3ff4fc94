"""The chart of a book's risk. Imported only when one is drawn."""

import pandas as pd
from matplotlib.figure import Figure

from stadf.stats.results.plots import BLUE, GREY, VERMILION
from stadf.stats.risk.tail import Tail

_MOST_BARS = 12


def plot_risk(title: str, tail: Tail, contributions: "pd.Series[float]", figure: Figure | None) -> Figure:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(8, 6), layout="constrained")
    losses, parts = figure.subplots(2)
    losses.set_title(title, loc="left")
    losses.hist(tail.losses, bins=60, color=GREY)
    losses.axvline(tail.var, color=VERMILION, linewidth=1, label="Value-at-risk")
    losses.set(xlabel="Simulated loss", ylabel="Cases")
    losses.legend(frameon=False)
    largest = contributions.index.isin(contributions.abs().nlargest(_MOST_BARS).index)
    # Matplotlib would read dollars as mathematics.
    bars = [(str(coin).replace("$", r"\$"), part) for coin, part in contributions[largest].items()]
    if not largest.all():
        bars.append((f"{(~largest).sum():,} others", contributions[~largest].sum()))
    names, sizes = [name for name, _ in bars], [part for _, part in bars]
    parts.barh(range(len(bars)), sizes, color=[VERMILION if size > 0 else BLUE for size in sizes])
    parts.set_yticks(range(len(bars)), names)
    parts.invert_yaxis()
    parts.set_xlabel("Part of the shortfall; a hedge's is negative")
    for panel in (losses, parts):
        panel.spines[["top", "right"]].set_visible(False)
    return figure
