"""One asset as the templates see it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from stadf.report import charts, sentences
from stadf.report.charts import Episode
from stadf.report.drawing import Drawing
from stadf.report.formats import one_line, percent, sentence
from stadf.report.sentences import Close
from stadf.settings import Method
from stadf.watch.market import RANK
from stadf.watch.night import Detail
from stadf.watch.records import Alert, Result, Status

_LONGEST_NAME = 48


def short_names(assets: Iterable[str]) -> dict[str, str]:
    """The symbol alone, or with its source where two sources list it."""
    symbols = {asset: one_line(asset.partition(":")[2], _LONGEST_NAME) for asset in assets}
    uses = Counter(symbols.values())
    return {
        asset: symbol if symbol and uses[symbol] == 1 else one_line(asset, 2 * _LONGEST_NAME)
        for asset, symbol in symbols.items()
    }


def is_tested(result: Result) -> bool:
    return result.cause is None and result.status is not Status.UNTESTED


def alert_episode(alert: Alert, result: Result) -> Episode:
    end = alert.peak_day if alert.closed else result.day
    return Episode(alert.runup_start, end, "rise", "run-up", alert.opened)


@dataclass(frozen=True)
class Row:
    """`result` is the window behind the status. `ended` is an alert that ended since the last report."""

    asset: str
    name: str
    anchor: str
    result: Result
    results: tuple[Result, ...]
    alert: Alert | None
    ended: Alert | None
    is_new: bool
    detail: Detail | None
    method: Method
    why: Mapping[int, str] = field(default_factory=dict)

    @property
    def status(self) -> Status:
        return self.result.status

    @property
    def source(self) -> str:
        return one_line(self.asset.partition(":")[0], _LONGEST_NAME)

    @property
    def tested(self) -> bool:
        return is_tested(self.result)

    @property
    def untested_windows(self) -> list[Result]:
        return [result for result in self.results if not is_tested(result)]

    @property
    def has_card(self) -> bool:
        return self.status not in (Status.CLEAR, Status.UNTESTED) or self.ended is not None

    @property
    def reason(self) -> str:
        return self.reason_in(self.result)

    def reason_in(self, result: Result) -> str:
        """The reason for one window's status, or for its being untested."""
        return sentence(self.why.get(result.window, result.reason) if result.cause else result.reason)

    @property
    def sentence(self) -> str:
        result = self.result
        if self.alert:
            return sentences.open_alert(self.alert, result, self.reason, self.close, self.method.alerts)
        if self.rise is not None and self.off_peak is not None:
            return f"{self.reason} {sentences.rise_so_far(self.rise, self.off_peak)}"
        if self.status in (Status.WATCH, Status.FALLING) and result.span_end and result.span_end < result.day:
            then = self._close_by(result.span_end)
            if then and self.close:
                # The stretch may be months old, and the price somewhere else by now.
                return (
                    f"{self.reason} {sentences.price_move('Since then', self.close.price / then.price - 1)}"
                )
        if self.status in (Status.FALLING, Status.EXPLAINED) and self.month is not None:
            return f"{self.reason} {sentences.price_move('In the last 30 days', self.month)}"
        return self.reason

    @cached_property
    def close(self) -> Close | None:
        if self.tested and self.result.close is not None:
            return Close(self.result.day, self.result.close)
        return self._close_by(self.result.day)

    def _close_by(self, day: date) -> Close | None:
        if self.detail is None:
            return None
        days = self.detail.prices.days.astype("datetime64[D]")
        known = int(np.searchsorted(days, np.datetime64(day), side="right"))
        return Close(days[known - 1].item(), float(self.detail.prices.closes[known - 1])) if known else None

    @property
    def month(self) -> float | None:
        """The price's change over the last 30 days, if it is known and crosses no break."""
        day = self.result.day - timedelta(30)
        then = self._close_by(day)
        if not (then and self.close and then.day == day and day >= (self.result.sample_start or date.max)):
            return None
        return self.close.price / then.price - 1

    @property
    def name_and_month(self) -> str:
        return self.name if self.month is None else f"{self.name} ({percent(self.month, signed=True)})"

    @property
    def rising(self) -> bool:
        """Whether the live test sees a run-up tonight."""
        return self.result.p_live is not None and self.result.p_live <= self.method.level

    @property
    def rise(self) -> float | None:
        """The price's change since the run-up began."""
        return self._against((self.alert or self.result).runup_close)

    @property
    def off_peak(self) -> float | None:
        return self._against((self.alert or self.result).peak_close)

    def _against(self, reference: float | None) -> float | None:
        if not (reference and self.close and (self.alert or self.rising)):
            return None
        return self.close.price / reference - 1

    @property
    def episode(self) -> Episode | None:
        result = self.result
        if alert := self.alert or self.ended:
            return alert_episode(alert, result)
        if self.rising and result.runup_start:
            return Episode(result.runup_start, result.day, "rise", "run-up")
        if not (result.span_start and result.span_end):
            return None
        if self.status is Status.WATCH:
            return Episode(result.span_start, result.span_end, "rise", "explosive rise")
        if self.status is Status.FALLING:
            return Episode(result.span_start, result.span_end, "fall", "explosive fall")
        return Episode(result.span_start, result.span_end, "span", "strongest stretch")

    def chart_of(self, episode: Episode | None) -> Drawing | None:
        if self.detail is None:
            return None
        result = self.result
        first = result.sample_start or result.day - timedelta(result.window)
        return charts.price_chart(self.name, self.detail.prices, first, result.day, episode, self.method)

    @cached_property
    def price_chart(self) -> Drawing | None:
        return self.chart_of(self.episode)

    @property
    def profile_chart(self) -> Drawing | None:
        return charts.profile_chart(self.detail.profile) if self.detail and self.detail.profile else None

    @property
    def evidence_chart(self) -> Drawing | None:
        if self.detail is None:
            return None
        return charts.evidence_chart(self.detail.evidence, self.result.day, self.method)

    @property
    def urgency(self) -> tuple[int, bool, float, float, float, str]:
        """Sorts by status, then new alerts first, then the strongest evidence or the largest move."""
        result = self.result
        live, corrected = result.p_live or 1.0, result.p_corrected or 1.0
        if self.status is Status.EXPLAINED:
            first, second = -abs(self.month or 0), corrected
        elif self.alert or self.rising:
            first, second = live, 0.0
        else:
            first, second = (1.0, corrected) if self.status is not Status.CLEAR else (1.0, 1.0)
        return RANK[self.status], not self.is_new, first, second, -(self.rise or 0), self.name
