"""A drawing as inline SVG.

Shapes stretch with the page, while labels are placed in percents and keep their size on a phone.
"""

import numpy as np
from markupsafe import Markup, escape

from stadf.report.charts.shapes import Curve, Drawing, Mark, strokes

_WIDTH, _HEIGHT = 1460, 400


def svg(drawing: Drawing, *, inline_style: bool = True) -> Markup:
    """Without `inline_style`, the page's style sheet must leave `data-margin` characters for the labels."""
    margin = max((len(tick.label) for tick in drawing.y_ticks), default=0) + 1
    shapes = [
        f'<path class="{band.style}" d="M{band.start * _WIDTH:.0f} 0'
        f'h{max(4, (band.end - band.start) * _WIDTH):.0f}V{_HEIGHT}H{band.start * _WIDTH:.0f}"/>'
        for band in drawing.bands
    ]
    grid = "".join(f"M0 {(1 - tick.at) * _HEIGHT:.0f}H{_WIDTH}" for tick in drawing.y_ticks)
    shapes.append(f'<path class="grid" d="{grid}"/><path class="axis" d="M0 {_HEIGHT}H{_WIDTH}')
    shapes.append("".join(f"M{tick.at * _WIDTH:.0f} {_HEIGHT}v10" for tick in drawing.x_ticks) + '"/>')
    shapes += [f'<path class="{line.style}" d="{_path(line)}"/>' for line in drawing.lines]
    room = f'style="padding-left:{margin}ch"' if inline_style else f'data-margin="{margin}"'
    parts = [
        f'<div class="plot" {room}>',
        f'<svg role="img" aria-label="{escape(drawing.alt)}">',
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none">{"".join(shapes)}</svg>',
        '<g class="x">',
        *(f'<text x="{tick.at:.1%}" y="100%">{escape(tick.label)}</text>' for tick in drawing.x_ticks),
        '</g><g class="y">',
        *(f'<text y="{1 - tick.at:.1%}">{escape(tick.label)}</text>' for tick in drawing.y_ticks),
        "</g>",
        *map(_mark, drawing.marks),
        *(f'<line y1="{1 - at:.1%}" y2="{1 - at:.1%}" x2="100%"/>' for at in drawing.thresholds),
    ]
    if drawing.dot:
        parts.append(f'<circle cx="{drawing.dot[0]:.1%}" cy="{1 - drawing.dot[1]:.1%}" r="3"/>')
    return Markup("".join(parts) + "</svg></div>")


def _path(line: Curve) -> str:
    pieces = []
    for x, y in strokes(line):
        points = np.rint(np.column_stack((x * _WIDTH, (1 - y) * _HEIGHT))).astype(int)
        # A lone point becomes a line of no length, which round caps show as a dot.
        steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())).replace(" -", "-") or "0 0"
        floor = f"V{_HEIGHT}H{points[0, 0]}z" if line.filled else ""
        pieces.append(f"M{points[0, 0]} {points[0, 1]}l{steps}{floor}")
    return "".join(pieces)


def _mark(mark: Mark) -> str:
    at = f"{mark.at:.1%}"
    return (
        f'<line x1="{at}" x2="{at}" y2="100%"/>'
        f'<text x="{at}" y="-4" text-anchor="{mark.anchor}">{escape(mark.label)}</text>'
    )
