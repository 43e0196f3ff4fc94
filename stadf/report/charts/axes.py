"""Axes: where a value lies between 0 and 1, and which round values get a label."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stadf.report.text.formats import MONTHS

Floats = NDArray[np.float64]
# More labels than this collide on a phone.
_MOST_TICKS = 5


class Tick(NamedTuple):
    at: float
    label: str


@dataclass(frozen=True)
class Scale:
    """A value axis. `low` maps to 0 and `high` to 1, so swapping them turns it upside down."""

    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, values: Floats, log: bool = False) -> "Scale":
        """A scale that holds the values, with a little air above and below."""
        low, high = float(values.min()), float(values.max())
        if log and low > 0:
            air = (high / low) ** 0.06 if high > low else 1.05
            return cls(low / air, high * air, log=True)
        air = 0.06 * (high - low) or 0.05 * abs(high) or 1.0
        return cls(low - air, high + air)

    def place(self, values: ArrayLike) -> Floats:
        numbers = np.asarray(values, dtype=np.float64)
        if self.log:
            return np.asarray(np.log(numbers / self.low) / math.log(self.high / self.low))
        return (numbers - self.low) / (self.high - self.low)

    def at(self, value: float) -> float:
        return float(self.place(value))

    def ticks(self) -> tuple[Tick, ...]:
        values = self._log_values() if self.log and self.high > 6 * self.low else self._even_values()
        return tuple(Tick(self.at(value), _number(value)) for value in values)

    def _even_values(self) -> list[float]:
        unit = 10.0 ** math.floor(math.log10((self.high - self.low) / _MOST_TICKS))
        step = next(unit * k for k in (1, 2, 2.5, 5, 10, 20) if self.high - self.low < unit * k * _MOST_TICKS)
        return [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]

    def _log_values(self) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for leads in ((1, 2, 5), (1, 3), (1,)):
            values = [v for power in powers for k in leads if self.low <= (v := k * 10.0**power) <= self.high]
            if len(values) <= _MOST_TICKS:
                break
        return values[:: math.ceil(len(values) / _MOST_TICKS)]


def _number(value: float) -> str:
    size = abs(value)
    if size and not 1e-10 <= size < 1e10:
        return f"{value:.4g}"
    text = np.format_float_positional(value, precision=8, fractional=False, trim="-")
    whole, point, rest = text.partition(".")
    return f"{int(whole):,}{point}{rest}" if size >= 1000 else text


@dataclass(frozen=True)
class Calendar:
    """A time axis of whole days."""

    first: date
    last: date

    @classmethod
    def ending(cls, first: date, last: date, at_least: int = 1) -> "Calendar":
        return cls(min(first, last - timedelta(at_least)), last)

    def place(self, days: ArrayLike) -> Floats:
        since = np.asarray(days, dtype="datetime64[D]") - np.datetime64(self.first)
        return np.asarray(since.astype(np.float64) / (self.last - self.first).days)

    def at(self, day: date) -> float:
        return min(1.0, max(0.0, (day - self.first).days / (self.last - self.first).days))

    def ticks(self) -> tuple[Tick, ...]:
        length = (self.last - self.first).days
        if length < 75:
            days = [self.last - timedelta(k) for k in range(0, length + 1, math.ceil((length + 1) / 4))]
            return tuple(Tick(self.at(day), f"{day.day} {MONTHS[day.month - 1]}") for day in reversed(days))
        first = 12 * self.first.year + self.first.month - (self.first.day == 1)
        months = range(first, 12 * self.last.year + self.last.month)
        steps = (1, 2, 3, 4, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24000)
        step = next(step for step in steps if len(months) <= step * _MOST_TICKS)
        starts = [date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
        return tuple(
            Tick(self.at(day), str(day.year) if day.month == 1 else MONTHS[day.month - 1]) for day in starts
        )
