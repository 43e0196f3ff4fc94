"""Every query, on one home: its answer is plain data with no sentences, and agrees with the exports."""

import json
from datetime import UTC, date, datetime

import pytest

from stadf.errors import InputError
from stadf.market.names import coin_of
from stadf.market.practice import PracticeExchange
from stadf.model.spans import Span
from stadf.queries.as_json import to_json, to_plain
from stadf.queries.coin import read_coin
from stadf.queries.episode import read_episode
from stadf.queries.health import read_health
from stadf.queries.history import load_past
from stadf.queries.night import read_night
from stadf.report.nightly.wording import word_night
from stadf.report.text import reasons
from stadf.report.text.not_stored import explaining_not_stored
from stadf.store.db.connection import open_database
from tests.support.site import DAY, Site, ago, named, simulated

BUBBLE, PEG = named("bubble"), named("stablecoin")


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def site(request, tmp_path_factory):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None
    with PracticeExchange(simulated()) as exchange:
        site = Site(tmp_path_factory.mktemp("home"), exchange, database_url=url)
        site.backfill(ago(40), ago(1))
        site.night()
        yield site


def ask(site, query, *arguments):
    with open_database(site.settings, "read") as database, database.begin() as connection:
        return query(connection, site.settings, *arguments)


def texts(value):
    if isinstance(value, dict | list):
        return [
            text for item in (value.values() if isinstance(value, dict) else value) for text in texts(item)
        ]
    return [value] if isinstance(value, str) else []


def alert_of(site):
    return next(row for row in site.rows("episodes") if (row["asset"], row["kind"]) == (BUBBLE, "alert"))


def test_every_answer_is_json_with_no_sentence_even_while_a_run_holds_the_lock(site):
    with open_database(site.settings, "write"):
        answers = [
            ask(site, read_night),
            ask(site, read_coin, coin_of(PEG)),
            ask(site, read_episode, alert_of(site)["id"]),
            ask(site, load_past, (), Span(date.min, date.max)),
            read_health(site.settings, datetime(2024, 7, 9, tzinfo=UTC)),
        ]
    night, coin, episode, past, health = plain = json.loads(to_json(answers))
    # The subject of a mail that was sent is part of the record, and no wording of the query's.
    assert {text for text in texts(plain) if " " in text} == {row["subject"] for row in site.rows("messages")}
    assert {entry["asset"]: entry["result"]["status"] for entry in night["assets"]} == site.statuses()
    assert coin["assets"][0]["result"]["cause"] == "pegged"
    assert (episode["asset"], past["latest"], health["trouble"]) == (BUBBLE, str(DAY), "missing")


def test_templates_see_the_sentences_of_the_export(site):
    night = word_night(ask(site, read_night))
    exported = {row["asset"]: row["reason"] for row in site.rows("results", first=DAY)}
    assert {entry.asset: entry.result.reason for entry in night.assets} == exported
    assert exported[BUBBLE].startswith("An alert is open since")
    assert [entry.why for entry in night.assets if entry.asset == PEG] == [{365: exported[PEG]}]
    assert to_plain(word_night(night)) == to_plain(night)


def test_a_coin_is_what_the_night_shows_and_always_has_its_charts(site):
    for entry in ask(site, read_night, ago(3)).assets:
        (own,) = ask(site, read_coin, entry.coin.lower(), ago(3)).assets
        assert (own.result, own.episodes) == (entry.result, entry.episodes)
        assert own.detail.prices.days[-1].item() == ago(3)


def test_a_coin_knows_nothing_later_than_its_day(site):
    alert = alert_of(site)
    assert ago(40) < alert["opened"] < DAY

    def known(day):
        episodes = ask(site, read_coin, BUBBLE, day).episodes.get(BUBBLE, ())
        return [episode.peak_day for episode in episodes if episode.id == alert["id"]]

    assert known(ago(40)) == []
    assert known(alert["opened"])[0] <= alert["opened"] < alert["peak_day"] == known(DAY)[0]


def test_an_episode_ends_in_the_state_that_is_exported(site):
    for row in site.rows("episodes"):
        life = ask(site, read_episode, row["id"])
        assert (life.asset, life.versions[0].known_from) == (row["asset"], row["opened"])
        assert (life.current.closed, life.current.peak_value) == (row["closed"], row["peak_value"])


@pytest.mark.parametrize(
    ("query", "argument", "words"),
    [
        (read_night, ago(900), "has not been scored; the stored days run from"),
        (read_coin, coin_of(BUBBLE) + "x", f"The nearest is {coin_of(BUBBLE)}"),
        (read_episode, "nothing", "There is no episode 'nothing'"),
    ],
)
def test_what_is_not_stored_is_explained(site, query, argument, words):
    with pytest.raises(InputError, match=words), explaining_not_stored():
        ask(site, query, argument)


def test_rewording_a_reason_changes_no_hash_and_measures_nothing_again(site, monkeypatch):
    before = site.rows("results")
    for code in reasons._PLAIN:
        monkeypatch.setitem(reasons._PLAIN, code, "Other words.")
    assert site.backfill(ago(40)).scored == 0
    after = site.rows("results")
    assert [row["sample_hash"] for row in after] == [row["sample_hash"] for row in before]
    assert {row["reason"] for row in after if row["asset"] == PEG} == {"Other words."}
