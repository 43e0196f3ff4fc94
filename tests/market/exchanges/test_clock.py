"""The exchange's clock decides which day has closed."""

from datetime import UTC, datetime, time, timedelta
from email.utils import formatdate

import pytest
import time_machine

from stadf.errors import StadfError
from stadf.market.exchanges import ClockWrong, Fetched, Watchlist, probe, pull, pull_with_notices
from stadf.market.exchanges.clock import Clock
from tests.support.exchange_markets import day, on_all_four, series, source, spanning

# Day 9 has closed, and the exchange sends the unfinished candle of day 10.
TRUE = datetime.combine(day(10), time(23, 58), UTC)


def seen(practice, error, last, exchange="binance", how=pull_with_notices):
    practice.clock = TRUE.timestamp
    with time_machine.travel(TRUE + error):
        events = list(how([source(practice, exchange)], wanted=spanning(0, last)))
    assert events[-1].candles == series(range(min(last, 9) + 1))
    return events


def complaints(events):
    return [event for event in events if isinstance(event, ClockWrong)]


@on_all_four
def test_a_clock_a_day_fast_stores_no_unfinished_candle_and_is_named(practice, exchange):
    [wrong] = complaints(seen(practice, timedelta(1), 10, exchange))
    assert wrong.last_closed == day(9) and f"clock is 1 day ahead of the clock of {exchange}" in wrong.reason


@pytest.mark.parametrize(
    ("error", "last", "words"),
    [
        (timedelta(minutes=5), 10, "5 minutes ahead"),
        (timedelta(365), 374, "365 days ahead"),
        (timedelta(-2), 7, "2 days behind"),
    ],
)
def test_any_error_that_changes_the_day_is_named(practice, error, last, words):
    [wrong] = complaints(seen(practice, error, last))
    assert words in wrong.reason


@pytest.mark.parametrize(("error", "last"), [(timedelta(0), 20), (timedelta(365), 9), (timedelta(-2), 3)])
def test_a_clock_that_changes_nothing_is_no_problem(practice, error, last):
    assert complaints(seen(practice, error, last)) == []


def test_pull_yields_no_notice(practice):
    assert [type(event) for event in seen(practice, timedelta(1), 10, how=pull)] == [Watchlist, Fetched]


def test_a_probe_names_the_clock(practice):
    practice.clock = TRUE.timestamp
    with time_machine.travel(TRUE - timedelta(hours=3)), pytest.raises(StadfError, match="3 hours behind"):
        probe(source(practice))


def test_a_cached_or_undated_reply_does_not_set_the_clock_back():
    clock, now = Clock("okx"), TRUE.timestamp()
    clock.note({"Date": "soon"})
    assert abs(clock.ahead) < 5
    clock.note({"Date": formatdate(now - 900, usegmt=True), "Age": "900"})
    clock.note({"Date": formatdate(now - 5000, usegmt=True)})
    assert now <= clock.now() < now + 60


@pytest.mark.parametrize("dated", [0, -7200], ids=["when it was served", "when it was made"])
def test_a_cached_reply_raises_no_alarm(dated):
    with time_machine.travel(TRUE):
        clock = Clock("okx")
        clock.note({"Date": formatdate(TRUE.timestamp() + dated, usegmt=True), "Age": "7200"})
        assert abs(clock.ahead) < 5


def test_a_fresh_reply_shows_a_fast_clock_that_a_cached_one_allows():
    with time_machine.travel(TRUE + timedelta(hours=1)):
        clock, date = Clock("okx"), formatdate(TRUE.timestamp(), usegmt=True)
        for headers in ({"Age": "7200"}, {}, {"Age": "7200"}):
            clock.note({"Date": date, **headers})
        assert abs(clock.ahead - 3600) < 5
