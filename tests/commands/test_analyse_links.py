"""`stadf test` on files with several bubbles, and with bubbles that move together."""

import json

import numpy as np
import pandas as pd
import pytest

import stadf
from stadf.flows.cli import execute
from stadf.report.pages.file_links import LinkedPair, link_sentences
from tests.support.made_up_series import bubbling, dated, walk
from tests.support.page_text import Page

LEADER = dated(bubbling([100, 220], 300))
LOGS = 0.02 * pd.DataFrame(
    {
        "<B>LEAD": LEADER,
        "FOLLOW": (LEADER + np.random.default_rng(5).standard_normal(301)).shift(3),
        "OWN": dated(bubbling([230], 300, seed=2)),
        "CALM": dated(walk(300, 3)),
    }
)


@pytest.fixture
def call(tmp_path, capsys):
    """The output and the page's text."""

    def call(logs, *flags):
        path, page = tmp_path / "prices.csv", tmp_path / "page.html"
        (100 * np.exp(logs)).to_csv(path, index_label="date")
        assert execute(["test", str(path), "--html", str(page), "--home", str(tmp_path), *flags]) == 0
        return capsys.readouterr().out, Page(page.read_text()).text

    return call


def test_every_bubble_of_a_series_is_dated_as_the_library_dates_it(call):
    logs = LOGS["<B>LEAD"].rename("close")
    found, expected = json.loads(call(logs, "--json")[0]), stadf.date_bubbles(logs)
    assert [one["dates"]["peak"] for one in found["bubbles"]] == ["2020-04-10", "2020-08-08"]
    assert [one["dates"]["start"] for one in found["bubbles"]] == [str(one.start.date()) for one in expected]
    assert all(one["root"]["doubling_time"] for one in found["bubbles"])
    for text in call(logs):
        assert "Bubble 1 of 2 ran from" in text and "Bubble 2 of 2 ran from" in text


def test_gstadf_finds_a_bubble_that_the_bootstrap_misses(call, shared):
    closes = pd.read_csv(shared / "data/coinmetrics/btc.csv", index_col=0, parse_dates=True).close
    logs = np.log(closes["2016":"2018"])
    assert stadf.date_bubbles(logs) == ()
    assert [one["dates"]["peak"][:7] for one in json.loads(call(logs, "--json")[0])["bubbles"]] == ["2017-12"]


def test_only_series_with_a_bubble_are_compared_and_the_leader_is_named(call):
    pairs = {(one["x"], one["y"]): one for one in json.loads(call(LOGS, "--json")[0])["cobubbles"]}
    assert {names: (one["together"], one["leader"]) for names, one in pairs.items()} == {
        ("<B>LEAD", "FOLLOW"): (True, "<B>LEAD"),
        ("<B>LEAD", "OWN"): (False, None),
        ("FOLLOW", "OWN"): (False, None),
    }
    assert pairs["<B>LEAD", "OWN"]["peaks"] == ["2020-08-08", "2020-08-18"]
    for text in call(LOGS):
        assert "<B>LEAD leads by 3 days" in text and "FOLLOW and OWN do not move as one" in text


def test_a_pair_that_cannot_be_compared_says_why(call):
    logs = pd.DataFrame({"A": LOGS.OWN, "COPY": LOGS.OWN, "EARLY": LOGS["<B>LEAD"][:160]})
    printed, _ = call(logs)
    assert "A and EARLY were not compared. A has no bubble on the 160 dates that they share." in printed
    assert "A and COPY were not compared" in printed and "exact linear function" in printed
    assert "fewer than two series have one" in call(LOGS[["OWN", "CALM"]])[0]


def test_a_long_list_of_pairs_is_cut_after_those_that_move_together():
    linked = LinkedPair("A", "B", "days", stadf.cobubble(LOGS.FOLLOW.dropna(), LOGS["<B>LEAD"], draws=199))
    sentences = link_sentences([LinkedPair("C", "D", "days")] * 25 + [linked], str)
    assert (
        len(sentences) == 22 and "A and B move together" in sentences[0] and "6 more pairs" in sentences[-2]
    )
