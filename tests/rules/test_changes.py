from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control

from stadf.model.episodes import ALERT, EpisodeState, Outcome
from stadf.model.night import AssetDay, Move, Night
from stadf.model.records import Result, Status
from stadf.rules.changes import ReportSnapshot, episode_changes, reason_to_mail
from stadf.rules.market.q_values import q_values
from stadf.rules.status import strongest
from stadf.settings import Method

SINCE = date(2021, 2, 10)


def alert(opened, closed=None, window=365):
    end = (SINCE + timedelta(closed), Outcome.BURST) if closed else ()
    return EpisodeState(ALERT, SINCE + timedelta(opened), SINCE, 1.0, SINCE, 2.0, *end, window=window)


@pytest.mark.parametrize(
    ("alerts", "known", "news"),
    [
        ([alert(1)], False, ["opened"]),
        ([alert(-5)], True, []),
        ([alert(-5)], None, []),
        ([alert(-5)], False, ["opened"]),
        ([alert(-5, 2)], True, ["burst"]),
        ([alert(-5, 2)], False, []),
        ([alert(1, 3)], False, ["opened", "burst"]),
        ([alert(-5, 2), alert(4)], True, ["burst", "opened"]),
        ([alert(-5), alert(2, window=180)], True, []),
        ([alert(-5, 3), alert(2, window=180)], True, []),
        ([alert(-5, 3), alert(2, 4, window=180)], True, ["burst"]),
    ],
)
def test_news_is_per_asset_and_relative_to_what_readers_were_told(alerts, known, news):
    shown = {} if known is None else {ALERT: {"a": alerts[0]} if known else {}}
    assert transitions(alerts, shown) == news


def transitions(episodes, shown):
    earlier = ReportSnapshot(day=SINCE, episodes=shown)
    return [change.transition for change in episode_changes("a", episodes, SINCE, earlier)]


def test_a_further_step_is_news_once():
    before = EpisodeState("slide", SINCE - timedelta(5), SINCE, 2.0, SINCE, 1.0)
    worse = before._replace(step=1, worsened=SINCE + timedelta(1))
    assert transitions([worse], {"slide": {"a": before}}) == transitions([worse], {}) == ["worsened"]
    assert transitions([worse], {"slide": {"a": worse}}) == []
    assert transitions([worse._replace(worsened=SINCE)], {}) == []
    assert transitions([worse], {"slide": {}}) == ["opened"]


def test_when_to_speak():
    def reason(send="changes", move=None, **facts):
        night = Night(
            day=SINCE,
            since=SINCE,
            method=Method(),
            assets=(),
            moves=(Move("a", Status.CLEAR, move),) if move else (),
        )
        return reason_to_mail(
            night, send, **{"first": False, "correcting": False, "recovered": False} | facts
        )

    assert reason() is None
    assert reason(move=Status.EXPLAINED) is None
    assert reason("always") == "every night"
    assert reason(first=True) == "first report"
    assert reason(correcting=True) == "corrected report"
    assert reason(recovered=True) == "running again"
    assert reason(move=Status.UNTESTED) == "an asset is newly on watch or untested"


@pytest.mark.parametrize(
    ("p_live", "close", "is_news"), [(0.02, 90, True), (0.02, 50, False), (0.6, 100, False)]
)
def test_a_watch_is_news_only_for_a_rise_that_is_going_on(p_live, close, is_news):
    result = Result(SINCE, 365, Status.WATCH, "", "", p_live=p_live, close=close, peak_close=100)
    assets, moves = (AssetDay(asset="a", result=result, results=(result,)),), (Move("a", None, Status.WATCH),)
    night = Night(day=SINCE, since=SINCE, method=Method(), assets=assets, moves=moves)
    assert bool(reason_to_mail(night, "changes", first=False, correcting=False, recovered=False)) == is_news


@given(st.lists(st.sampled_from([0.001, 0.05, 1.0]) | st.floats(0.001, 1), min_size=1, max_size=30))
def test_q_values_equal_scipys(p):
    assert q_values(p) == pytest.approx(false_discovery_control(p).tolist(), rel=1e-12)


def test_an_untested_window_is_outranked_by_evidence_but_not_by_clear():
    def best(*statuses):
        return strongest(Result(SINCE, 100 + n, status, "", "") for n, status in enumerate(statuses)).status

    assert best(Status.UNTESTED, Status.WATCH, Status.CLEAR) == "watch"
    assert best(Status.CLEAR, Status.UNTESTED) == "untested"
    assert best(Status.WATCH, Status.ALERT) == "alert"
