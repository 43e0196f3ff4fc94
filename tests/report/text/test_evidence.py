"""The words for a p-value."""

import pytest

from stadf.report.text.coin import distances
from stadf.report.text.tests_and_odds import on_surge, strength
from stadf.settings import Method
from tests.support.made_up_nights import asset


@pytest.mark.parametrize(
    ("p_live", "words"),
    [
        (0.002, "very strong"),
        (0.01, "strong"),
        (0.03, "moderate"),
        (0.035, "borderline"),
        (0.051, "borderline"),
        (0.09, "weak"),
        (0.5, "none"),
    ],
)
def test_the_words_do_not_turn_on_simulation_error(p_live, words):
    assert strength(p_live, Method()) == words
    assert ("borderline" in on_surge(asset("X/USD", p_live=p_live).result, 0.05)) == (words == "borderline")


@pytest.mark.parametrize(("status", "is_told"), [("clear", True), ("watch", False)])
def test_a_coin_on_watch_is_not_told_what_a_watch_needs(status, is_told):
    (text,) = distances(asset("X/USD", status, p_live=0.36), [], Method())
    assert ("A watch needs 0.05" in text) == is_told
    assert "An alert needs 0.01" in text
