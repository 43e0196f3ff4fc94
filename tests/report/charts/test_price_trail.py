from datetime import date, timedelta

import numpy as np
import pytest

from stadf.model.episodes import EpisodeState, Outcome
from stadf.model.night import Evidence
from stadf.model.records import Prices, Status
from stadf.model.spans import Span
from stadf.queries.browse.price_trail import PriceTrail
from stadf.report.charts.price_trail import trail_chart
from stadf.report.charts.shapes import strokes
from stadf.settings import Settings

SPAN = Span(date(2024, 1, 1), date(2024, 1, 11))


def day(offset):
    return SPAN.first + timedelta(offset)


@pytest.fixture
def chart(tmp_path):
    """The third close is missing, the units change on the ninth day, and the first five were not judged."""
    days = np.delete(np.array(SPAN.days(), "datetime64[D]"), 2)
    closes = np.array([1, 2, 4, 5, 6, 7, 8, 900, 1000, 1100], float)
    trail = PriceTrail(
        asset="x:A/USD",
        span=SPAN,
        method=Settings(home=tmp_path).method,
        prices=Prices(days, closes, closes, closes),
        breaks=(day(8),),
        evidence=tuple(Evidence(day(k), Status.CLEAR, 0.5, 0.5) for k in range(5, 11)),
        episodes=(EpisodeState("surge", day(5), day(0), 1, day(6), 7, day(7), Outcome.FADED),),
    )
    return trail_chart("A", trail)


def test_each_day_has_its_own_close_and_verdict(chart):
    assert [one.day for one in chart.readings] == SPAN.days()
    assert [one.close for one in chart.readings[1:4]] == ["2.000", "no close", "4.000"]
    calm = "Clear, live p = 0.50"
    assert [one.verdict for one in chart.readings[4:8]] == ["", f"Surge · {calm}", f"Surge · {calm}", calm]


def test_the_line_stops_at_a_break_and_the_note_says_what_is_unknown(chart):
    assert [(x[0], x[-1]) for x, _ in strokes(chart.drawing.lines[0])] == [(0, 0.7), (0.8, 1)]
    assert "broke on 9 Jan 2024" in chart.drawing.note
    assert "before 6 Jan 2024 were not judged" in chart.drawing.note
