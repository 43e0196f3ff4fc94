"""The time axis of a price file, whose rows may be days, hours or have no dates at all."""

from datetime import datetime

import numpy as np
import pandas as pd

from stadf.report.charts.axes import Calendar, Scale, Tick
from stadf.report.text.formats import MONTHS, spoken_day

# A shorter file has too few whole days to label.
_FEWEST_DAYS = 4


class Timeline:
    """`x` places each row between 0 and 1."""

    def __init__(self, index: pd.Index) -> None:
        self._index = index
        self._daily = not isinstance(index, pd.DatetimeIndex) or bool((index == index.normalize()).all())
        self.x = np.linspace(0, 1, len(index))
        if not isinstance(index, pd.DatetimeIndex):
            self.ticks = Scale(float(index[0]), float(index[-1])).ticks()
        elif (index[-1] - index[0]).days < _FEWEST_DAYS:
            rows = [round(share * (len(index) - 1)) for share in (0.1, 0.5, 0.9)]
            self.ticks = tuple(Tick(float(self.x[row]), _hour(index[row])) for row in rows)
        else:
            moments = index.tz_localize(None)
            first, last = moments[0].floor("D"), moments[-1].ceil("D")
            self.x = np.asarray((moments - first) / (last - first), dtype=np.float64)
            self.ticks = Calendar(first.date(), last.date()).ticks()

    def at(self, label: object) -> float:
        return float(self.x[self._index.get_indexer(pd.Index([label]))[0]])

    def name(self, label: object) -> str:
        if not isinstance(label, datetime):
            return f"row {label}"
        return spoken_day(label) if self._daily else f"{spoken_day(label)} {label:%H:%M}"

    def between(self, start: object, end: object) -> str:
        return f"{self.name(start)} to {self.name(end)}"


def _hour(moment: datetime) -> str:
    return f"{moment.day} {MONTHS[moment.month - 1]} {moment:%H:%M}"
