"""The page of `stadf test FILE`: every test on one series."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stadf.report.charts.axes import Floats, Scale
from stadf.report.charts.file_time_axis import Timeline
from stadf.report.charts.nightly import variance_chart
from stadf.report.charts.shapes import Band, Curve, Drawing, LegendKey
from stadf.report.pages.file_bubble_dates import LEVEL, Bubble, SeriesBubbles, rise_from, settled
from stadf.report.templating import Templates
from stadf.report.text.formats import counted, joined, one_line, p_equals, percent, price
from stadf.stats.dating.episodes import Episode
from stadf.stats.results.bubble_test import BubbleTest
from stadf.stats.results.panel_test import PanelTest

_GROUPS = {
    "Corrected for volatility and jumps": ("live_tadf", "corrected_tadf"),
    "Corrected for volatility": ("stadf", "gstadf"),
    "Uncorrected": ("sadf", "gsadf"),
}
_DATED = ("gsadf", "gstadf")
_SHADES = {"up": LegendKey("rise", "explosive rise"), "down": LegendKey("fall", "explosive fall")}


class VerdictRow(NamedTuple):
    """`shade` names the `span` to mark on the price chart."""

    headline: str
    text: str
    span: tuple[object, object] | None = None
    shade: LegendKey = _SHADES["up"]


def render_file_page(
    title: str,
    reading: str,
    prices: "pd.Series[float]",
    tested: "pd.Series[float]",
    results: Mapping[str, BubbleTest],
    home: Path | None,
    bubbles: SeriesBubbles | None = None,
) -> str:
    """`reading` says how the file was read, and `results` is `run_all(tested)`."""
    timeline = Timeline(tested.index)
    closes = np.asarray(prices, dtype=np.float64)
    logs = not np.array_equal(closes, tested.to_numpy(np.float64))
    verdict = _verdict(results, prices, timeline)
    episodes = {key: settled(results[key].episodes(LEVEL), prices) for key in _DATED}
    profile = results["gstadf"].profile
    others = tuple(key for key in results if not any(key in keys for keys in _GROUPS.values()))
    stories = bubbles.stories(timeline.name) if bubbles else []
    return Templates(home).render(
        "file.html",
        title=one_line(title),
        reading=[one_line(line) for line in reading.splitlines() if line.strip()],
        logs=logs,
        level=LEVEL,
        verdict=verdict,
        timeline=timeline,
        period=timeline.between(tested.index[0], tested.index[-1]),
        price_chart=_price_chart(closes, logs, verdict, timeline),
        profile_chart=variance_chart(timeline.x, profile.eta, timeline.ticks) if profile else None,
        path_charts=[path_chart(results[key], episodes[key], timeline, key == "gstadf") for key in _DATED],
        groups=_GROUPS | {"Second opinions": others},
        labels={key: _label(key, test) for key, test in results.items()},
        results=results,
        episodes=episodes,
        last=tested.index[-1],
        story=list(chain(*stories)),
        bubble_stories=stories,
        bubble_chart=_bubble_chart(closes, logs, bubbles.every, timeline)
        if bubbles and bubbles.every
        else None,
    )


def _label(key: str, test: BubbleTest) -> str:
    return f"{test.name}_b" if key.endswith("_b") else test.name


def _verdict(results: Mapping[str, BubbleTest], prices: "pd.Series[float]", timeline: Timeline) -> VerdictRow:
    live, corrected = results["live_tadf"], results["corrected_tadf"]
    live_p, corrected_p = f"live {p_equals(live.pvalue)}", f"corrected {p_equals(corrected.pvalue)}"
    if live.rejects(LEVEL) and live.span:
        since = timeline.name(live.span[0])
        rise = rise_from(live.span[0], prices, live.retraced)
        if rise.is_over:
            text = (
                f"The rise from {since} was faster than volatility and jumps explain ({live_p}). "
                f"It {rise.since_peak(timeline.name)}."
            )
            headline = f"Rose explosively, then fell {percent(rise.drop)}"
            return VerdictRow(headline, text, (rise.start, rise.peak))
        text = f"The rise since {since} is faster than volatility and jumps explain ({live_p})."
        text += f" It {rise.since_peak(timeline.name)}." if rise.drop else ""
        return VerdictRow("Rising explosively at the end of the sample", text, live.span)
    if corrected.rejects(LEVEL) and corrected.span and corrected.direction:
        shade = _SHADES[corrected.direction]
        text = (
            f"The {shade.style} from {timeline.between(*corrected.span)} was faster than volatility and "
            f"jumps explain ({corrected_p}). No explosive rise shows at the end of the sample ({live_p})."
        )
        return VerdictRow(f"An {shade.label} survives the correction", text, corrected.span, shade)
    if names := [_label(key, test) for key, test in results.items() if test.rejects(LEVEL)]:
        text = (
            f"{joined(names)} reject{'s' * (len(names) == 1)} at {LEVEL:.0%}, but the two tests that "
            f"allow for both volatility and jumps do not ({corrected_p}, {live_p})."
        )
        shade = LegendKey("span", "strongest stretch")
        return VerdictRow("No evidence survives the correction", text, corrected.span, shade)
    return VerdictRow("No test finds a bubble", f"None of the {len(results)} tests rejects at {LEVEL:.0%}.")


def _price_line(closes: Floats, logs: bool, timeline: Timeline) -> Drawing:
    scale = Scale.around(closes, log=logs)
    return Drawing(
        title="Price, log scale" if scale.log else "Price",
        alt=f"The price, from {price(closes[0])} to {price(closes[-1])}.",
        x_ticks=timeline.ticks,
        y_ticks=scale.ticks(),
        lines=(Curve(timeline.x, scale.place(closes), "main"),),
    )


def _price_chart(closes: Floats, logs: bool, verdict: VerdictRow, timeline: Timeline) -> Drawing:
    line, span, style = _price_line(closes, logs, timeline), verdict.span, verdict.shade.style
    if not span:
        return line
    return replace(
        line,
        bands=(Band(timeline.at(span[0]), timeline.at(span[1]), style),),
        keys=(LegendKey(style, f"{verdict.shade.label}, {timeline.between(*span)}"),),
    )


def _bubble_chart(closes: Floats, logs: bool, bubbles: tuple[Bubble, ...], timeline: Timeline) -> Drawing:
    rise, fall, bands = LegendKey("rise", "bubble"), LegendKey("fall", "collapse"), []
    for start, peak, end in (one.dates.positions for one in bubbles if one.dates):
        spans = ((start, peak, rise), (peak, end, fall))
        bands += [Band(timeline.x[a], timeline.x[b], key.style) for a, b, key in spans if b > a]
    keys = tuple(key for key in (rise, fall) if any(band.style == key.style for band in bands))
    alt = f"The price, with {counted(len(bubbles), 'bubble')} shaded."
    return replace(_price_line(closes, logs, timeline), alt=alt, bands=tuple(bands), keys=keys)


def path_chart(
    test: BubbleTest | PanelTest, episodes: list[Episode], timeline: Timeline, corrected: bool
) -> Drawing:
    path, critical = test.path.to_numpy(np.float64), test.critical_path(LEVEL).to_numpy(np.float64)
    both = np.concatenate((path, critical))
    scale = Scale.around(both[np.isfinite(both)])
    shades = [_SHADES[episode.direction] for episode in episodes]
    return Drawing(
        title=f"{test.name} over time, {'corrected for volatility' if corrected else 'uncorrected'}",
        alt=f"The {test.name} path against its critical value, with {counted(len(episodes), 'episode')}.",
        x_ticks=timeline.ticks,
        y_ticks=scale.ticks(),
        lines=(
            Curve(timeline.x, scale.place(critical), "guide"),
            Curve(timeline.x, scale.place(path), "main"),
        ),
        bands=tuple(
            Band(timeline.at(episode.start), timeline.at(episode.end), shade.style)
            for episode, shade in zip(episodes, shades, strict=True)
        ),
        keys=(
            LegendKey("main", "statistic"),
            LegendKey("guide", f"{LEVEL:.0%} critical value"),
            *dict.fromkeys(shades),
        ),
    )
