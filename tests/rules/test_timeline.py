"""A series' stored past, and what followed each alert and surge."""

import numpy as np
import pytest
from hypothesis import given

from stadf.model.episodes import ALERT, SURGE, EpisodeState, Outcome
from stadf.model.records import Reason, Status
from stadf.model.spans import Span
from stadf.report.charts.history import price_charts
from stadf.rules.forward_returns import CleanPrices, ForwardReturn, moves_ahead
from stadf.rules.status import ORDER
from stadf.rules.timeline import Marked, PastEpisode, Stored, followed, track
from tests.support.made_up_prices import candles, day, rough, seeds, walk

SHORT = Reason("short", {"size": 1, "needed": 120})


def sound(prices, going=True):
    return CleanPrices(prices, 7, going=going)


def marked(first, last, status="clear", why=None):
    return Marked(day(first), day(last), Status(status), False, why)


def tracked(prices, marks, spells=(), first=0, last=99):
    return track(Stored("x:A/B", prices, marks, spells, day(99), True), Span(day(first), day(last)), 7)


def alert(opened, closed=None):
    ending = (day(closed), Outcome.FADED) if closed else ()
    return EpisodeState(ALERT, day(opened), day(0), 1.0, day(opened), 2.0, *ending, window=365)


def statuses(found):
    return [[*ORDER, "-"][rank] for rank in found.ranks]


def test_the_last_day_of_the_horizon_counts_and_the_next_does_not():
    closes = [100.0] * 5 + [125.0] * 25 + [75.0, 50.0]
    assert sound(candles(closes)).after(day(0), 30) == ForwardReturn(30, -0.25, 0.25, None)


@pytest.mark.parametrize(("going", "cut"), [(True, "early"), (False, "stop")])
def test_days_that_have_not_come_are_not_taken_for_calm(going, cut):
    assert sound(candles([100.0] * 10 + [75.0]), going).after(day(0), 30) == ForwardReturn(10, -0.25, 0, cut)


@pytest.mark.parametrize(
    ("prices", "parts"),
    [
        (candles([100.0] * 10 + [1e5] * 40), 2),
        (candles([100.0] * 10 + [50.0] * 40, fresh_starts=(day(10),)), 2),
        (candles([100.0] * 10 + [50.0] * 40, missing=range(10, 20)), 1),
    ],
    ids=["redenomination", "another market", "gap"],
)
def test_nothing_is_measured_or_drawn_across_a_break(prices, parts):
    assert sound(prices).after(day(2), 30) == ForwardReturn(7, 0, 0, "break")
    charts = price_charts(tracked(prices, {365: [marked(0, 49)]}, [alert(2, 25)], last=49), "Price")
    assert len(charts) == parts
    (band,) = (band for chart in charts for band in chart.bands)
    assert band.end <= 20 / 50
    assert not any(line.x[0] <= 10 / 50 < line.x[-1] for chart in charts for line in chart.lines)


def test_a_bad_print_changes_no_figure_and_no_axis():
    closes = walk(100)
    spoilt = candles(np.where(np.arange(100) == 12, 100, 1) * closes)
    missing = candles(closes, missing=[12])
    assert sound(spoilt).after(day(5), 30) == sound(missing).after(day(5), 30)
    assert sound(spoilt).after(day(12), 30) is None
    one, other = (price_charts(tracked(p, {365: [marked(0, 99)]}), "Price")[0] for p in (spoilt, missing))
    assert one.y_ticks == other.y_ticks


@given(seeds)
def test_falls_and_rises_are_counted_as_the_scorecard_counts_them(seed):
    prices = rough(seed, 160)
    series, surge = sound(prices), EpisodeState(SURGE, day(0), day(0), 1, day(0), 3)
    fell, rose = moves_ahead(prices, 7)
    episodes = [PastEpisode(surge, when, (series.after(when, 30),)) for when in prices.days.tolist()]
    assert followed(episodes) == (np.isfinite(fell).sum(), np.nansum(fell), np.nansum(rose))


def test_an_untested_window_or_an_unscored_day_is_never_clear():
    marks = {
        90: [marked(0, 0), marked(1, 1, "watch"), marked(3, 4)],
        365: [marked(0, 1, "untested", SHORT), marked(3, 3, "alert")],
    }
    found = tracked(candles(walk(5)), marks, last=4)
    assert statuses(found) == ["untested", "watch", "-", "alert", "clear"]
    assert found.untested == [(SHORT, [Span(day(0), day(0))])]
    assert found.lacking == {365: day(4)}


def test_days_before_a_listing_are_blank_and_days_after_the_last_price_are_untested():
    none = Reason("no-prices", {"reach": 457})
    marks = [marked(-9, 1, "untested", none), marked(2, 2, "alert", SHORT), marked(3, 99, "untested", none)]
    found = tracked(candles(walk(3), missing=[0, 1]), {365: marks}, last=4)
    assert statuses(found) == ["-", "-", "alert", "untested", "untested"]
    assert [why for why, _ in found.untested] == [SHORT, none]


def test_only_episodes_that_reach_a_watched_day_are_told():
    marks = {365: [marked(20, 29), marked(60, 99)]}
    spells = [alert(5, 10), alert(15, 22), alert(35, 50), alert(90)]
    found = tracked(candles(walk(100)), marks, spells, first=20)
    assert [(e.state.opened, e.last) for e in found.episodes] == [(day(15), day(22)), (day(90), day(99))]
