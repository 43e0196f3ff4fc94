"""One asset as the templates see it."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from stadf.model.episode_views import Alert, Surge, as_alert, as_surge
from stadf.model.episodes import ALERT, CRASH, DEPEG, FLAGS, LOSSES, RALLY, SURGE, EpisodeState
from stadf.model.night import AssetDay, Detail
from stadf.model.records import Cause, Prices, Result, Status
from stadf.report.charts import nightly
from stadf.report.charts.nightly import Shading
from stadf.report.charts.shapes import Drawing
from stadf.report.text import episodes as sentences
from stadf.report.text import tests_and_odds
from stadf.report.text.episodes import Close
from stadf.report.text.formats import one_line, percent, sentence, spoken_day
from stadf.report.text.reasons import in_words
from stadf.rules.episodes.crashes import is_undone
from stadf.rules.prices.unbroken import unbroken_around
from stadf.rules.status import RANK, is_rising
from stadf.settings import Method

LONGEST_NAME = 48
# A loss takes days, and a year of prices would squeeze it against the chart's edge.
_BEFORE_A_LOSS = timedelta(90)


def short_names(assets: Iterable[str]) -> dict[str, str]:
    """The symbol alone, or with its source where two sources list it."""
    symbols = {asset: one_line(asset.partition(":")[2], LONGEST_NAME) for asset in assets}
    uses = Counter(symbols.values())
    return {
        asset: symbol if symbol and uses[symbol] == 1 else one_line(asset, 2 * LONGEST_NAME)
        for asset, symbol in symbols.items()
    }


def is_tested(result: Result) -> bool:
    return result.cause is None and result.status is not Status.UNTESTED


def shaded(episode: EpisodeState, result: Result) -> Shading:
    end = episode.peak_day if episode.closed else result.day
    style, name = sentences.WORDS[episode.kind].shading
    return Shading(episode.start_day, end, style, name, episode.opened, episode.kind)


@dataclass(frozen=True, eq=False)
class Row:
    """`result` is the window behind the status.

    `endings` are the episodes that ended since the last report, by kind, and `new_kinds` those that opened.
    `hurting` are the kinds of loss that would concern the readers.
    """

    entry: AssetDay
    name: str
    method: Method
    endings: Mapping[str, EpisodeState] = field(default_factory=dict)
    new_kinds: Collection[str] = ()
    hurting: Collection[str] = LOSSES

    @property
    def anchor(self) -> str:
        """The id of its card, which is the same on every night's page."""
        return f"asset-{hashlib.sha256(self.asset.encode(errors='replace')).hexdigest()[:10]}"

    @cached_property
    def losses(self) -> list[EpisodeState]:
        """Its open crash, rally or depeg, as far as they concern the readers."""
        episodes = self.entry.episodes
        return [episodes[kind] for kind in LOSSES if kind in episodes and kind in self.hurting]

    def is_past(self, kind: str) -> bool:
        """Whether an open crash or rally has been all but undone. It stays open for weeks even so."""
        episode, extremes = self.entry.episodes.get(kind), self.entry.month_range
        return episode is not None and is_undone(episode, self.result.close, extremes, self.method.losses)

    @property
    def minor_kinds(self) -> list[str]:
        """The open episodes that need no badge: those that are past, and a rally that hurts no reader."""
        kinds = [kind for kind in (CRASH, RALLY) if kind in self.entry.episodes]
        return [kind for kind in kinds if self.is_past(kind) or (kind == RALLY and kind not in self.hurting)]

    @property
    def tags(self) -> list[str]:
        """All that it can be counted or found under: its status, its open episodes, and being untested."""
        untested = [] if self.tested else [Status.UNTESTED.value]
        return list(dict.fromkeys([self.status.value, *self.entry.episodes, *untested]))

    @property
    def is_falling(self) -> bool:
        """Whether it must be kept out of any list that reassures."""
        kinds = self.entry.episodes
        return DEPEG in kinds or (CRASH in kinds and not self.is_past(CRASH)) or (self.month or 0) < 0

    @property
    def evidence(self) -> str:
        """The strength of tonight's evidence for a bubble. Empty if it was not tested."""
        p_live = self.result.p_live
        return tests_and_odds.strength(p_live, self.method) if self.tested and p_live is not None else ""

    @property
    def ended(self) -> Alert | None:
        return as_alert(self.endings[ALERT]) if ALERT in self.endings else None

    @property
    def ended_surge(self) -> Surge | None:
        return as_surge(self.endings[SURGE]) if SURGE in self.endings else None

    @property
    def is_new(self) -> bool:
        return ALERT in self.new_kinds

    @property
    def is_new_surge(self) -> bool:
        return SURGE in self.new_kinds

    @property
    def ended_flags(self) -> list[EpisodeState]:
        return [self.endings[kind] for kind in FLAGS if kind in self.endings]

    @property
    def asset(self) -> str:
        return self.entry.asset

    @property
    def result(self) -> Result:
        return self.entry.result

    @property
    def results(self) -> tuple[Result, ...]:
        return self.entry.results

    @property
    def alert(self) -> Alert | None:
        return self.entry.alert

    @property
    def surge(self) -> Surge | None:
        return self.entry.surge

    @property
    def detail(self) -> Detail | None:
        return self.entry.detail

    @property
    def status(self) -> Status:
        return self.result.status

    @property
    def source(self) -> str:
        return one_line(self.asset.partition(":")[0], LONGEST_NAME)

    @property
    def tested(self) -> bool:
        return is_tested(self.result)

    @property
    def untested_windows(self) -> list[Result]:
        return [result for result in self.results if not is_tested(result)]

    @property
    def has_card(self) -> bool:
        has_episode = bool(self.entry.flag or self.losses or self.endings)
        return has_episode or self.status not in (Status.CLEAR, Status.UNTESTED)

    @property
    def starts_afresh(self) -> bool:
        return self.result.cause is Cause.SHORT and self.result.break_day is not None

    @property
    def failed(self) -> bool:
        """Whether some window is untested by a fault."""
        return any(map(self.entry.is_failure, self.results))

    @property
    def reason(self) -> str:
        return self.reason_in(self.result)

    def reason_in(self, result: Result) -> str:
        """The reason for one window's status, or for its being untested."""
        return sentence(in_words(self.entry.why.get(result.window, result.reason)))

    @property
    def sentence(self) -> str:
        result, alert, surge = self.result, self.entry.episodes.get(ALERT), self.entry.episodes.get(SURGE)
        if alert:
            text = sentences.open_alert(alert, result, self.reason, self.close, self.method)
            return f"{text} It is in a surge too, since {spoken_day(surge.opened)}." if surge else text
        if surge:
            return f"{sentences.open_surge(surge, self.close, result.day)} {self.on_surge}"
        if self.rise is not None and self.off_peak is not None:
            if not self.rising:
                return sentences.past_rise(result, self.off_peak)
            return f"{self.reason} {sentences.rise_so_far(self.rise, self.off_peak)}"
        if self.status in (Status.WATCH, Status.FALLING) and result.span_end and result.span_end < result.day:
            then = self._close_by(result.span_end)
            if then and self.close and self._unbroken_since(then.day):
                # The stretch may be months old, and the price somewhere else by now.
                return (
                    f"{self.reason} {sentences.price_move('Since then', self.close.price / then.price - 1)}"
                )
        if self.status in (Status.FALLING, Status.EXPLAINED) and self.month is not None:
            return f"{self.reason} {sentences.price_move('In the last 30 days', self.month)}"
        return self.reason

    def loss_sentence(self, episode: EpisodeState) -> str:
        return sentences.open_loss(episode, self.close_of(episode), self.result.day, self.entry.month_range)

    @property
    def on_surge(self) -> str:
        """What the tests make of a surge."""
        if not self.tested:
            return f"It could not be tested. {self.reason}"
        return tests_and_odds.on_surge(self.result, self.method.level)

    @cached_property
    def close(self) -> Close | None:
        if self.tested and self.result.close is not None:
            return Close(self.result.day, self.result.close)
        return self._close_by(self.result.day)

    def close_of(self, episode: EpisodeState) -> Close | None:
        """The last close of the series in which an episode lies. After a break, that is an old one."""
        if self.detail is None or self._unbroken_since(episode.peak_day):
            return self.close
        return _last_close(self.prices_around(episode.peak_day), self.result.day)

    def prices_around(self, day: date) -> Prices:
        """The closes that no break divides from that of `day`."""
        assert self.detail
        return unbroken_around(self.detail.prices, day, self.method.max_gap)

    def _unbroken_since(self, day: date) -> bool:
        assert self.detail
        return np.array_equal(self.detail.prices.days[-1:], self.prices_around(day).days[-1:])

    def _close_by(self, day: date) -> Close | None:
        return _last_close(self.detail.prices, day) if self.detail else None

    @property
    def month(self) -> float | None:
        """The price's change over the last 30 days, if it is known and crosses no break."""
        return self.entry.returns.month

    @property
    def name_and_month(self) -> str:
        return self.name if self.month is None else f"{self.name} ({percent(self.month, signed=True)})"

    @property
    def rising(self) -> bool:
        """Whether the live test sees a run-up tonight, and the price is still near its top."""
        return is_rising(self.result, self.method)

    @property
    def _live(self) -> bool:
        return self.result.p_live is not None and self.result.p_live <= self.method.level

    @property
    def rise(self) -> float | None:
        """The price's change since the run-up began, or for a surge with no alert, since its low."""
        flag = self.entry.flag
        return self._against(flag.start_value if flag else self.result.runup_close)

    @property
    def off_peak(self) -> float | None:
        flag = self.entry.flag
        return self._against(flag.peak_value if flag else self.result.peak_close)

    def _against(self, reference: float | None) -> float | None:
        if not (reference and self.close and (self.entry.flag or self._live)):
            return None
        return self.close.price / reference - 1

    @property
    def episode(self) -> Shading | None:
        result = self.result
        if episode := next(filter(None, [self.entry.flag, *self.losses, *self.endings.values()]), None):
            return shaded(episode, result)
        if self._live and result.runup_start and result.peak_day:
            return Shading(
                result.runup_start, result.day if self.rising else result.peak_day, "rise", "run-up"
            )
        if not (result.span_start and result.span_end):
            return None
        if self.status is Status.WATCH:
            return Shading(result.span_start, result.span_end, "rise", "explosive rise")
        if self.status is Status.FALLING:
            return Shading(result.span_start, result.span_end, "fall", "explosive fall")
        return Shading(result.span_start, result.span_end, "span", "strongest stretch")

    def chart_of(self, episode: Shading | None) -> Drawing | None:
        if episode not in self._charts:
            self._charts[episode] = self._draw(episode) if self.detail else None
        return self._charts[episode]

    @cached_property
    def _charts(self) -> dict[Shading | None, Drawing | None]:
        return {}

    def _draw(self, episode: Shading | None) -> Drawing | None:
        result = self.result
        inside = (episode.opened or episode.end) if episode else result.day
        prices, first, last = self.prices_around(inside), result.sample_start, result.day
        if not self._unbroken_since(inside):
            first, last = None, prices.days[-1].item()
        first = first or last - timedelta(result.window)
        if episode and episode.kind in LOSSES:
            first = episode.start - _BEFORE_A_LOSS
        return nightly.price_chart(self.name, prices, first, last, episode, self.method)

    @property
    def price_chart(self) -> Drawing | None:
        return self.chart_of(self.episode)

    @property
    def profile_chart(self) -> Drawing | None:
        return nightly.profile_chart(self.detail.profile) if self.detail and self.detail.profile else None

    @property
    def evidence_chart(self) -> Drawing | None:
        if self.detail is None:
            return None
        return nightly.evidence_chart(self.detail.evidence, self.result.day, self.method)

    @property
    def urgency(self) -> tuple[int, bool, float, float, float, str]:
        """By status, with surges after alerts; then new alerts, strong evidence and large moves."""
        result = self.result
        live, corrected = result.p_live or 1.0, result.p_corrected or 1.0
        if self.status is Status.EXPLAINED:
            first, second = -abs(self.month or 0), corrected
        elif self.alert or self._live:
            first, second = live, 0.0
        else:
            first, second = (1.0, corrected) if self.status is not Status.CLEAR else (1.0, 1.0)
        rank = RANK[self.status] + 1 if self.alert is None and self.surge is None else int(self.alert is None)
        return rank, not self.is_new, first, second, -(self.rise or 0), self.name


def _last_close(prices: Prices, day: date) -> Close | None:
    days = prices.days.astype("datetime64[D]")
    known = int(np.searchsorted(days, np.datetime64(day), side="right"))
    return Close(days[known - 1].item(), float(prices.closes[known - 1])) if known else None
