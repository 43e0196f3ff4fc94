"""The charts of a review: figures night by night, with a gap wherever a night has none."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from stadf.model.spans import Span
from stadf.report.charts.axes import Calendar, Scale
from stadf.report.charts.shapes import Band, Curve, Drawing, LegendKey
from stadf.report.text.formats import spoken_day


class DailyLine(NamedTuple):
    """`style` is a CSS class."""

    label: str
    style: str
    values: Mapping[date, float | None]


def period_chart(
    title: str, span: Span, lines: Sequence[DailyLine], shaded: Sequence[Span] = (), shading: str = ""
) -> Drawing | None:
    """None if no line has a figure. `shading` says what the `shaded` days are."""
    days = list(span.days())
    values = np.array([[line.values.get(day) for day in days] for line in lines], np.float64)
    if not np.isfinite(values).any():
        return None
    calendar, scale = Calendar.ending(span.first, span.last), Scale.around(values[np.isfinite(values)])
    keys = [LegendKey(line.style, line.label) for line in lines]
    return Drawing(
        title=title,
        alt=f"{title}, {spoken_day(span.first)} to {spoken_day(span.last)}.",
        x_ticks=calendar.ticks(),
        y_ticks=scale.ticks(),
        lines=tuple(
            Curve(calendar.place(np.array(days, "datetime64[D]")), scale.place(row), line.style)
            for line, row in zip(lines, values, strict=True)
        ),
        bands=tuple(Band(calendar.at(part.first), calendar.at(part.last), "rise") for part in shaded),
        keys=(*keys, *([LegendKey("rise", shading)] if shaded else [])),
    )
