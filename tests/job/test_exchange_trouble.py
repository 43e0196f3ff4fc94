"""What a night makes of an exchange, or a clock, that misbehaves."""

import threading
from datetime import UTC, datetime, time, timedelta

import pytest
import time_machine

from stadf.commands.check import run_checks
from stadf.errors import StadfError
from stadf.market.exchanges import pull_with_notices
from stadf.market.practice import ROLES, PracticeExchange, Reply
from tests.support.site import DAY, Site, ago, named

SURGE = ROLES["surge"]
NIGHT = datetime.combine(DAY + timedelta(1), time(0, 20), UTC)


@pytest.fixture
def site(tmp_path, exchange):
    return Site(tmp_path / "home", exchange, roles=("surge",))


@pytest.mark.parametrize(
    ("fast", "earlier"),
    [
        (1, False),
        pytest.param(365, True, marks=pytest.mark.slow),
        pytest.param(365, False, marks=pytest.mark.slow),
    ],
)
def test_a_fast_clock_is_named_and_the_night_is_that_of_the_last_closed_day(site, exchange, fast, earlier):
    if earlier:
        site.night(ago(1))
    exchange.clock = NIGHT.timestamp
    with time_machine.travel(NIGHT + timedelta(fast)):
        summary = site.night(None)
    [problem] = summary.problems
    assert f"clock is {fast} day" in problem and problem.endswith(f"stops at {DAY}.")
    assert summary.night.day == DAY == site.rows("prices")[-1]["day"] == site.rows("results")[-1]["day"]
    assert str(site.sql("SELECT MAX(last_day) FROM runs")[0][0]) == str(DAY)
    assert site.rows("results")[-1]["sample_size"] == site.settings.analysis.windows[0]


@pytest.mark.slow
def test_an_exchange_whose_clock_is_before_the_latest_night_changes_no_verdict(site, exchange):
    site.night(ago(1))
    before = site.rows("results")
    exchange.clock = (NIGHT - timedelta(30)).timestamp
    with pytest.raises(StadfError, match="clock"):
        site.night()
    assert site.rows("results") == before


def test_days_that_start_at_16_are_one_problem(site, exchange):
    shifted = [c._replace(day=datetime.combine(c.day, time(16))) for c in exchange.market[SURGE][:-1]]
    with PracticeExchange({"A/USDT": shifted, "B/USDT": shifted}) as odd:
        other = site.source(exchange="okx", base_url=odd.url, symbols=list(odd.market))
        summary = site.configure(sources=[site.source(symbols=[SURGE]), other]).night()
    [problem] = summary.problems
    assert "The days of okx do not start at 00:00 UTC" in problem
    assert summary.night.notes == () and site.statuses()[named("surge")] != "untested"


def test_maintenance_is_no_halt_and_loses_no_asset(site, exchange):
    site.watch(top=1, quote="USDT", symbols=[ROLES["young"]]).night(ago(1))
    exchange.halted.update(exchange.market)
    exchange.market["123/456"] = exchange.market[SURGE]
    summary = site.night()
    assert (summary.exit_status, summary.night.events, summary.prices_added) == (0, (), 2)
    assert site.statuses().keys() == site.statuses(ago(1)).keys()


@pytest.mark.slow
def test_a_top_that_cannot_be_ranked_is_a_problem_beside_the_named_symbols(site):
    [problem] = site.watch(top=2, quote="EUR", symbols=[SURGE]).night().problems
    assert problem.startswith("binance:top 2 EUR: binance trades no coin against EUR")
    assert site.statuses()[named("surge")] != "untested"


def test_a_ban_is_kept_by_the_next_night_and_by_check(site, exchange):
    exchange.intercept = lambda request: Reply(418, b"", {"Retry-After": "7200"})
    for words in ("Wait until the ban ends", "not asked again"):
        with pytest.raises(StadfError, match=words):
            site.night()
    assert "not asked again" in str(dict(run_checks(site.settings, {}))["binance"])
    assert len(exchange.requests) == 1


def fail_the_first_fetch(exchange, status):
    """Refuse all candles until the markets are asked for again, which only a new fetch does."""
    listings = []

    def intercept(request):
        if request.path.endswith("exchangeInfo"):
            listings.append(request)
        return Reply.html(status) if request.symbol and len(listings) == 1 else None

    exchange.intercept = intercept
    return listings


def test_a_second_fetch_outlasts_an_outage(site, exchange):
    listings = fail_the_first_fetch(exchange, 503)
    summary = site.backfill(DAY)
    assert (len(listings), summary.problems, summary.prices_added) == (2, [], len(site.rows("prices")))


@pytest.mark.parametrize(("status", "retries"), [(451, 1), (418, 1), (503, 0)])
def test_there_is_no_second_fetch_after_a_block_a_ban_or_with_retries_off(site, exchange, status, retries):
    listings = fail_the_first_fetch(exchange, status)
    with pytest.raises(StadfError, match="No asset could be fetched"):
        site.watch(symbols=[SURGE], retries=retries).backfill(DAY)
    assert len(listings) == 1


def test_a_fetch_that_is_cancelled_does_not_sit_out_a_pause(site, exchange):
    cancel = threading.Event()
    exchange.intercept = lambda request: cancel.set() or Reply(429, b"", {"Retry-After": "170"})
    events = list(pull_with_notices(site.settings.sources, wanted=lambda *_: [], cancel=cancel))
    assert len(events) == len(exchange.requests) == 1
