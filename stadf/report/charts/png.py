"""A price chart as PNG, for mail clients, which show no SVG."""

import io
from functools import lru_cache

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from stadf.report.charts.shapes import Drawing, strokes

# In points. The picture is about this many pixels wide in the mail, and drawn finer for phone screens.
_WIDTH, _HEIGHT = 440, 150
_DPI = 180
_FONT = 12
_INK, _MUTED = "#16222f", "#566270"
_ALIGN = {"start": "left", "middle": "center", "end": "right"}
# The tints of report.css, by a band's last class.
BANDS = {
    "rise": "#fbe0da",
    "fall": "#dbe8f6",
    "span": "#e4e7eb",
    "alert": "#fbe0da",
    "surge": "#fde6d0",
    "crash": "#dce2fa",
    "rally": "#fadcec",
    "depeg": "#d3eef4",
}


# Several books' mails show the same drawing.
@lru_cache(maxsize=128)
def png(drawing: Drawing) -> bytes:
    # The user's own matplotlib settings must not restyle the mail.
    with matplotlib.style.context("default"):
        canvas = FigureCanvasAgg(_figure(drawing))
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    out = io.BytesIO()
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    image.quantize(64, Image.Quantize.MAXCOVERAGE).save(out, "PNG")
    return out.getvalue()


def _figure(drawing: Drawing) -> Figure:
    figure = Figure(figsize=(_WIDTH / 72, _HEIGHT / 72), dpi=_DPI, facecolor="white")
    left = (8 + 0.64 * _FONT * max((len(tick.label) for tick in drawing.y_ticks), default=0)) / _WIDTH
    axes = figure.add_axes((left, 0.15, 0.955 - left, 0.73), xlim=(0, 1), ylim=(0, 1))
    axes.set_xticks([tick.at for tick in drawing.x_ticks], [tick.label for tick in drawing.x_ticks])
    axes.set_yticks([tick.at for tick in drawing.y_ticks], [tick.label for tick in drawing.y_ticks])
    axes.tick_params(colors=_MUTED, labelsize=_FONT, left=False, pad=2)
    axes.grid(axis="y", color=_INK, alpha=0.11)
    axes.set_axisbelow(True)
    for side, spine in axes.spines.items():
        spine.set(visible=side == "bottom", color=_MUTED)
    for band in drawing.bands:
        axes.axvspan(band.start, band.end, color=BANDS[band.style.split()[-1]], linewidth=0, zorder=0)
    for line in drawing.lines:
        for x, y in strokes(line):
            axes.plot(x, y, color=_INK, linewidth=1.4, marker="." if np.size(x) == 1 else "")
    for mark in drawing.marks:
        axes.axvline(mark.at, color=_MUTED, linewidth=1, linestyle=(0, (3, 3)), clip_on=False)
        axes.text(mark.at, 1.03, mark.label, color=_MUTED, size=_FONT, ha=_ALIGN[mark.anchor])
    if drawing.dot:
        axes.plot(*drawing.dot, "o", color=_INK, markersize=5, clip_on=False)
    return figure
