"""The page of the stored past, arranged for reading."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, cast

from markupsafe import Markup

from stadf.market.names import coin_of, is_simulated
from stadf.model.episodes import EpisodeState
from stadf.model.records import Status
from stadf.model.spans import Span
from stadf.report.charts import history as charts
from stadf.report.charts.shapes import Drawing
from stadf.report.templating import Templates
from stadf.report.text.formats import counted, glued, names, one_line, sentence, spoken_day
from stadf.report.text.losses import distance
from stadf.report.text.reasons import break_in_words, in_words
from stadf.rules.forward_returns import HORIZONS
from stadf.rules.market.index import LEAST_COINS
from stadf.rules.timeline import Followed, Past, PastEpisode, Track, followed
from stadf.stats.fall_odds import FALL

# The most stretches, breaks or bad prints that a note lists, and the most charts of one series.
_MOST = 6
_TOO_SHORT = "Too little history for a test."
_GAPPY = "Too many days had no price."
_STILL = "The price hardly moved."
_PEGGED = "It looked pegged."
_STALE = "There was no close."
_FAILED = "The tests failed."
# The words for one day quote its figures, which do not hold for a run of days.
_FOR_MANY_DAYS = {
    "few-coins": f"The index needs {LEAST_COINS} coins with a month of prices, and had fewer.",
    "short-since-break": "Too little history since a break.",
    "download": "The download failed.",
    "halted": "Trading was halted.",
    "delisted": "It was delisted.",
    **dict.fromkeys(("short", "cause-short"), _TOO_SHORT),
    **dict.fromkeys(("gappy", "cause-gappy"), _GAPPY),
    **dict.fromkeys(("still", "cause-flat"), _STILL),
    **dict.fromkeys(("pegged", "cause-pegged"), _PEGGED),
    **dict.fromkeys(("stale", "no-prices", "cause-stale", "cause-no-prices"), _STALE),
    **dict.fromkeys(("refused", "crashed", "cause-failed"), _FAILED),
}


class PanelNote(NamedTuple):
    topic: str
    text: str


@dataclass(frozen=True)
class SeriesPanel:
    """One series. `label` and `source` name it, less what every asset's name has in common."""

    track: Track
    label: str
    source: str = ""
    subject: str = "Price"

    @property
    def name(self) -> str:
        return one_line(self.track.name)

    @cached_property
    def strip(self) -> Markup:
        return charts.strip(self.track)

    @cached_property
    def _all_charts(self) -> list[Drawing]:
        return charts.price_charts(self.track, self.subject)

    @property
    def charts(self) -> list[Drawing]:
        return self._all_charts[-_MOST:]

    @property
    def gutter(self) -> int:
        """The length of the longest label on a price axis."""
        return max((len(tick.label) for chart in self.charts for tick in chart.y_ticks), default=0)

    @property
    def coin(self) -> str:
        return one_line(coin_of(self.track.name))

    @property
    def losses(self) -> list[tuple[PastEpisode, str]]:
        """Newest first, each with how far it went."""
        return [(loss, _course(loss.state)) for loss in reversed(self.track.losses)]

    def count(self, kind: str) -> int:
        return sum(episode.kind == kind for episode in (*self.track.episodes, *self.track.losses))

    @property
    def flagged_days(self) -> int:
        return int((self.track.days_with(Status.ALERT) | self.track.surging).sum())

    @property
    def last_flagged(self) -> date:
        ends = (min(episode.last, self.track.span.last) for episode in self.track.episodes)
        return max(ends, default=date.min)

    @property
    def untested_days(self) -> int:
        return sum(len(span) for kind in self.track.untested for span in kind.spans)

    @property
    def notes(self) -> list[PanelNote]:
        track, notes = self.track, []
        for why, spans in track.untested:
            words = _FOR_MANY_DAYS.get(why.code) or sentence(in_words(why))
            when = names([_between(span) for span in spans], _MOST)
            notes.append(
                PanelNote(
                    f"Untested for {counted(sum(map(len, spans)), 'day')}",
                    f"{words.removesuffix('.')}: {glued(when)}.",
                )
            )
        breaks = [found for found in track.sound.breaks if found.day in track.span]
        notes += [
            PanelNote(f"Break on {spoken_day(b.day)}", sentence(str(b.detail))) for b in breaks[-_MOST:]
        ]
        if earlier := breaks[:-_MOST]:
            undrawn = " Only the latest parts are drawn." * (len(self._all_charts) > _MOST)
            days = names([spoken_day(found.day) for found in earlier], _MOST)
            notes.append(PanelNote(counted(len(earlier), "earlier break"), f"{days}.{undrawn}"))
        elif len(self._all_charts) > _MOST:
            notes.append(PanelNote("Many breaks", "Only the latest parts are drawn."))
        if prints := [spoken_day(day) for day in track.sound.bad_prints if day in track.span]:
            text = f"Left out of the chart and the figures: {names(prints, _MOST)}."
            notes.append(PanelNote(counted(len(prints), "bad print"), text))
        return notes


class Record(NamedTuple):
    """One line of the table of what followed. `unknown` are those whose 30 days are cut short."""

    kind: str
    followed: Followed
    unknown: int


class Caveat(NamedTuple):
    """Why the page may be incomplete, and the command that completes it."""

    text: str
    command: str


def caveats(past: Past) -> list[Caveat]:
    found = []
    for window in past.windows:
        if firsts := [track.lacking[window] for track in past.assets if window in track.lacking]:
            text = (
                f"The {window}-day window has no past yet on some of these days, for "
                f"{counted(len(firsts), 'asset')}. There the page shows the other windows alone."
            )
            found.append(Caveat(text, f"stadf backfill --from {min(firsts)}"))
    if past.unfinished:
        text = "A run is going, or has left days to judge, so alerts, surges or the market may be missing."
        found.append(Caveat(text, "stadf run"))
    return found


class HistoryView:
    horizons, fall, mirror_rise = HORIZONS, FALL, FALL / (1 - FALL)

    def __init__(self, past: Past) -> None:
        self._past, self.caveats = past, caveats(past)
        sources, _, symbols = zip(
            *(one_line(track.name).partition(":") for track in past.assets), strict=True
        )
        self.source, self.quote = _shared(sources), _shared([symbol.partition("/")[2] for symbol in symbols])
        panels = [
            SeriesPanel(
                track, symbol.partition("/")[0] if self.quote else symbol, "" if self.source else source
            )
            for track, source, symbol in zip(past.assets, sources, symbols, strict=True)
        ]
        self.assets = sorted(panels, key=lambda panel: panel.last_flagged, reverse=True)
        self.market = past.market and SeriesPanel(past.market, "The market", subject="Market index")
        self.share_chart = charts.surge_share_chart(past.surging_shares, past.span)
        self.ticks = charts.calendar_of(past.span).ticks()
        self.simulated = any(map(is_simulated, symbols))

    def count(self, kind: str) -> int:
        return sum(panel.count(kind) for panel in self.assets)

    @property
    def records(self) -> list[Record]:
        records = []
        for kind in ("alert", "surge"):
            opened = self._opened(kind)
            records.append(Record(kind, found := followed(opened), len(opened) - found.known))
        any_day = Followed(*map(sum, zip(*(track.any_day for track in self._past.assets), strict=True)))
        return [*records, Record("day", any_day, 0)]

    def _opened(self, kind: str) -> Sequence[PastEpisode]:
        return [
            episode
            for track in self._past.assets
            for episode in track.episodes
            if episode.kind == kind and episode.state.opened in self._past.span
        ]


def _course(loss: EpisodeState) -> str:
    times = {1: "once", 2: "twice"}.get(loss.step, f"{loss.step} times")
    worse = f" It worsened {times}." if loss.step else ""
    return f"On {spoken_day(loss.peak_day)} it was {distance(loss, loss.peak_value)}.{worse}"


def _shared(words: Sequence[str]) -> str:
    return words[0] if len(set(words)) == 1 else ""


def _between(span: Span) -> str:
    return spoken_day(span.first) + (f" to {spoken_day(span.last)}" if len(span) > 1 else "")


def render_history(past: Past, home: Path | None) -> str:
    """Raises InputError, naming file and line, if a template in `<home>/templates/` is broken."""
    market, assets = past.market and _worded(past.market), list(map(_worded, past.assets))
    past = replace(past, market=market, assets=assets)
    return Templates(home).render("history.html", past=past, view=HistoryView(past))


def _worded(track: Track) -> Track:
    """Templates see the `detail` of a break in words."""
    sound = copy(track.sound)
    sound.breaks = [found._replace(detail=cast(Any, break_in_words(found.detail))) for found in sound.breaks]
    return replace(track, sound=sound)
