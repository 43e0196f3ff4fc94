"""What `stadf ack` refuses, and `stadf status --json`."""

import json

import pytest

from stadf.market.practice import PracticeExchange
from tests.support.record import command, episode_of
from tests.support.site import DAY, Site, ago, simulated


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    with PracticeExchange(simulated()) as exchange:
        site = Site(tmp_path_factory.mktemp("home"), exchange, roles=("bubble",))
        site.night()
    return site


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"--decision": " \n"}, "The decision is empty"),
        ({"--decision": "x" * 2001}, "2,001 characters, and the limit is 2,000"),
        ({"--decision": "caf\udce9"}, "not text"),
        ({"--by": " "}, "needs the name"),
        ({"--by": "A\x1b[2J"}, "plain text of at most 200"),
        ({"--book": "other"}, "There is no book 'other'. The books are main."),
        ({"--until": ago(1)}, f"has passed: the latest night is {DAY}"),
        ({"--until": "soon"}, "YYYY-MM-DD"),
    ],
)
def test_a_bad_decision_is_refused_and_nothing_is_stored(home, capsys, changed, words):
    options = {"--by": "Ann", "--decision": "Hold."} | changed
    status, _, error = command(home, capsys, "ack", episode_of(home, "bubble"), *sum(options.items(), ()))
    assert (status, home.rows("decisions")) == (2, [])
    assert words in error


def test_an_unknown_id_names_what_was_probably_meant(home, capsys):
    right = episode_of(home, "bubble")

    def error(typed):
        status, _, said = command(home, capsys, "ack", typed, "--by", "Ann", "--decision", "Hold.")
        assert status == 2
        return said

    assert f"{right}, the alert of" in error("sim_bubble").partition("The open ones on that coin are:")[2]
    assert f"The nearest open one is {right}" in error(right[:-1])
    assert "`stadf export episodes` lists every id" in error("nothing")


def test_the_status_is_json_even_without_a_database(home, site, capsys):
    status, out, _ = command(home, capsys, "status", "--json")
    health = json.loads(out)
    assert (status, health["ok"], health["trouble"]) == (1, False, "missing")
    assert (health["last_night"]["last_day"], len(health["alerts"])) == (str(DAY), 1)
    status, out, _ = command(site, capsys, "status", "--json")
    assert (status, json.loads(out)["trouble"]) == (1, "unreadable")
