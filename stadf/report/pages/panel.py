"""The page of `stadf test FILE` for several series: their summary and the panel tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from stadf.report.charts.file_time_axis import Timeline
from stadf.report.pages.file import path_chart
from stadf.report.pages.file_bubble_dates import LEVEL, Bubble, Namer, Rise, SeriesBubbles
from stadf.report.pages.file_links import LinkedPair, link_sentences
from stadf.report.templating import Templates
from stadf.report.text.formats import one_line, p_equals, percent, spoken_day
from stadf.stats.methods.summary import TABLE_TESTS
from stadf.stats.results.panel_test import PanelTest

_MOVES = {"up": "rise", "down": "fall"}


@dataclass(frozen=True)
class Member:
    """`figures` is the series' row of `stadf.summary`; if it is empty, `note` says why.

    `rise` is the one for which the live test rejects.
    """

    symbol: str
    figures: dict[str, Any] = field(default_factory=dict)
    rise: Rise | None = None
    bubbles: SeriesBubbles = field(default_factory=SeriesBubbles)
    note: str = ""

    @property
    def bubble(self) -> Bubble | None:
        """The best fit, which users' templates may show."""
        return self.bubbles.best

    @property
    def is_rising(self) -> bool:
        return self.rise is not None and not self.rise.is_over

    @property
    def survives(self) -> bool:
        return self.rise is not None or self.figures.get("p_corrected", 1) <= LEVEL

    @property
    def finding(self) -> str:
        if not self.figures:
            return "not tested"
        if self.rise:
            return (
                f"rose, {percent(self.rise.drop)} off its peak" if self.rise.is_over else "rising at the end"
            )
        if self.survives:
            return "rose explosively" if self.figures["direction"] == "up" else "fell explosively"
        rejects = any(self.figures[f"p_{name}"] <= LEVEL for name in TABLE_TESTS)
        return "explained by volatility" if rejects else "nothing"


def panel_sentence(test: PanelTest, name: Namer) -> str:
    first, last = test.path.index[[0, -1]]
    found = f"no shared explosive stretch from {name(first)} to {name(last)}"
    if test.rejects(LEVEL):
        found = f"a shared explosive {_MOVES[test.direction]}, strongest on {name(test.peak)}"
    return f"Allowing for volatility and jumps, {test.name} finds {found} ({p_equals(test.pvalue)})."


def render_panel_page(
    title: str,
    reading: list[str],
    logs: bool,
    members: list[Member],
    panel: Mapping[str, PanelTest],
    panel_note: str,
    home: Path | None,
    links: Sequence[LinkedPair] = (),
) -> str:
    tested = [member for member in members if member.figures]
    count = sum(member.survives for member in tested)
    headline = f"Explosive moves in {count or 'none'} of {len(tested):,} series"
    if len(tested) < len(members):
        headline += f", {len(members) - len(tested):,} untested"
    charts = [
        path_chart(test, test.episodes(LEVEL), Timeline(test.path.index), key == "panel_gstadf")
        for key, test in panel.items()
    ]
    first, last = min(one.figures["start"] for one in tested), max(one.figures["end"] for one in tested)
    stories = {one.symbol: told for one in members if (told := one.bubbles.stories(spoken_day))}
    return Templates(home).render(
        "panel.html",
        title=one_line(title),
        headline=headline,
        verdict=panel_sentence(panel["panel_gstadf"], spoken_day) if panel else "",
        period=f"{spoken_day(first)} to {spoken_day(last)}",
        reading=[one_line(line) for line in reading],
        logs=logs,
        level=LEVEL,
        members=members,
        stories={symbol: list(chain(*told)) for symbol, told in stories.items()},
        bubble_stories=stories,
        links=[one_line(sentence) for sentence in link_sentences(links, spoken_day)],
        panel=panel,
        panel_note=panel_note,
        charts=charts,
    )
