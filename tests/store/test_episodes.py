"""Ids and past states, for episodes that belong to a book and so need no prices."""

import pytest

from stadf.model.episodes import EpisodeReplay, EpisodeState, EpisodeVersion, Outcome
from stadf.settings import Method
from stadf.store import episode_ids
from stadf.store.db.connection import open_database
from stadf.store.episode_ids import EpisodeSeries, derived_id, resolve_id
from stadf.store.episodes import episodes_known_on, save_episodes
from stadf.store.settings_sets import add_config
from tests.support.made_up_prices import day

SERIES = EpisodeSeries("limit", None, None, "alpha", "var")


@pytest.fixture
def connection(site, database_url):
    settings = site.configure(database_url=database_url).settings
    with open_database(settings, "write") as database, database.begin() as connection:
        yield connection


def breach(opened, closed=None):
    state = EpisodeState("limit", day(opened), day(opened), 0.1, day(opened), 0.1)
    return state.ended(day(closed), Outcome.FADED) if closed else state


def save(connection, versions, level=0.05):
    config = add_config(connection, Method(level=level)).id
    replay = EpisodeReplay("limit", day(0), day(99), versions, book="alpha", subject="var")
    save_episodes(connection, config, [(None, replay)])
    return config


def ids_after(connection, *spans, level=0.05):
    config = save(connection, [EpisodeVersion(breach(*span), day(span[0])) for span in spans], level)
    return [state.id for state in episodes_known_on(connection, config, day(99), since=day(0)).get(None, [])]


def test_an_id_follows_its_episode_through_a_move_a_split_and_a_withdrawal(connection):
    (first,) = ids_after(connection, (10, 50))
    assert ids_after(connection, (12, 50)) == ids_after(connection, (5, 40), level=0.1) == [first]
    kept, new = ids_after(connection, (5, 8), (10, 50))
    assert new == first != kept
    assert ids_after(connection) == []
    assert resolve_id(connection, kept) == (SERIES, day(5))
    assert resolve_id(connection, "limit-nobody") is None
    assert ids_after(connection, (4, 9), level=0.2) == [first]


def test_an_episode_that_opens_where_another_once_did_gets_an_id_of_its_own(connection):
    (first,) = ids_after(connection, (10, 50))
    ids_after(connection, (20, 50))
    early, late = ids_after(connection, (10, 12), (20, 50))
    assert (late, early) == (first, derived_id(SERIES, None, day(10), attempt=1))


def test_two_episodes_whose_hashes_clash_get_two_ids(connection, monkeypatch):
    monkeypatch.setattr(episode_ids, "derived_id", lambda series, asset, opened, attempt: f"limit-{attempt}")
    assert sorted(ids_after(connection, (10, 20), (30, 40))) == ["limit-0", "limit-1"]


def test_a_past_day_shows_the_step_that_was_known_then(connection):
    worse = breach(10)._replace(step=1, worsened=day(20))
    config = save(connection, [EpisodeVersion(breach(10), day(10), day(19)), EpisodeVersion(worse, day(20))])
    known = [episodes_known_on(connection, config, day(n), since=day(n - 1)) for n in (9, 19, 20)]
    assert [[(s.book, s.subject, s.step) for s in found.get(None, [])] for found in known] == [
        [],
        [("alpha", "var", 0)],
        [("alpha", "var", 1)],
    ]
