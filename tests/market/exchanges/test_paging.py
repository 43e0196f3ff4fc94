from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stadf.market.candles import Candle
from stadf.market.exchanges.clean_candles import DAY_MS, RawCandle
from stadf.market.exchanges.paging import Pager, merged
from stadf.market.exchanges.venues import Venue
from stadf.market.practice import Reply
from tests.support.exchange_markets import (
    BTC,
    answer_candles,
    candle_requests,
    day,
    on_all_four,
    outcome,
    pulled,
    series,
    source,
    today,
)

EMPTY = {
    "binance": [],
    "coinbaseexchange": [],
    "kraken": {"error": [], "result": {"XBTUSDT": []}},
    "okx": {"code": "0", "data": []},
}


@pytest.mark.parametrize(("exchange", "pages"), [("binance", 3), ("coinbaseexchange", 7), ("okx", 7)])
def test_a_long_history_takes_no_more_pages_than_it_must(practice, exchange, pages):
    practice.market[BTC] = series(range(2200))
    assert outcome(practice, exchange, 50, 2149).candles == series(range(50, 2150))
    assert len(candle_requests(practice)) == pages


@on_all_four
def test_an_ordinary_night_is_one_request(practice, exchange):
    now = today()
    practice.market[BTC] = [Candle(now - timedelta(ago), 5.0) for ago in range(900, 0, -1)]
    span = [(now - timedelta(4), now - timedelta(1))]
    *_, fetched = pulled([source(practice, exchange)], wanted=lambda *_: span)
    assert (fetched.candles, fetched.flaws) == (practice.market[BTC][-4:], [])
    assert len(candle_requests(practice)) == 1


@on_all_four
def test_pages_capped_below_what_was_asked_leave_no_hole(practice, exchange):
    practice.market[BTC] = series([*range(20, 250), *range(400, 700)])
    practice.page_cap = 70
    fetched = outcome(practice, exchange, 0, 699)
    assert (fetched.candles, fetched.flaws) == (practice.market[BTC], [])


@pytest.mark.parametrize("exchange", ["binance", "coinbaseexchange", "okx"])
@pytest.mark.parametrize("page", [0, 1, 2])
def test_a_page_that_is_empty_once_leaves_no_hole(practice, exchange, page):
    practice.market[BTC] = series(range(2100 if exchange == "binance" else 700))
    answer_candles(practice, *[None] * page, Reply.json(EMPTY[exchange]))
    assert outcome(practice, exchange, 0, len(practice.market[BTC]) - 1).candles == practice.market[BTC]


@on_all_four
def test_an_only_page_that_is_empty_once_is_asked_for_again(practice, exchange):
    answer_candles(practice, Reply.json(EMPTY[exchange]))
    assert outcome(practice, exchange).candles == series(range(10))


@on_all_four
def test_only_the_wanted_days_arrive_and_each_once(practice, exchange):
    spans = [(day(7), day(8)), (day(1), day(3)), (day(2), day(4)), (day(6), day(5))]
    *_, fetched = pulled([source(practice, exchange)], wanted=lambda *_: spans)
    assert (fetched.candles, fetched.flaws) == (series([1, 2, 3, 4, 7, 8]), [])


@on_all_four
def test_a_repeat_of_the_last_wanted_day_is_not_hidden(practice, exchange):
    practice.market[BTC].append(Candle(day(9), 1.0))
    practice.market[BTC].pop(4)
    fetched = outcome(practice, exchange)
    assert fetched.candles[-1].day == day(8)
    assert [(flaw.day, flaw.kind) for flaw in fetched.flaws] == [(day(9), "duplicate")]


def test_wanting_nothing_fetches_nothing(practice):
    *_, fetched = pulled([source(practice)], wanted=lambda *_: [])
    assert (fetched.symbol, fetched.market_id, fetched.candles) == (BTC, "BTCUSDT", [])
    assert candle_requests(practice) == []


def test_a_span_without_limits_is_cut_to_days_that_can_exist(practice):
    *_, fetched = pulled([source(practice, "coinbaseexchange")], wanted=lambda *_: [(date.min, date.max)])
    assert fetched.candles == series(range(10))
    starts = [request.query["start"][:10] for request in candle_requests(practice)]
    assert min(starts) == "2009-01-03" and max(starts) < today().isoformat()


def read(venue, server, first, last):
    pager = Pager(
        venue, lambda start, days: [RawCandle(n * DAY_MS, 1, 1, 1, 1, 1) for n in server(start, days)]
    )
    pager.read(first, last)
    return sorted(row.day for row in pager.rows)


stretches = st.lists(st.tuples(st.integers(0, 200), st.integers(0, 60)), max_size=6)


@settings(max_examples=300)
@given(stretches, st.integers(1, 50), st.integers(1, 50), st.sampled_from(["oldest", "newest", "ahead"]))
def test_any_gaps_and_any_cap_give_each_day_exactly_once(stretches, page, cap, style):
    listed = sorted({n for start, length in stretches for n in range(start, start + length)})

    def server(start, days):
        if style == "ahead":
            return [n for n in listed if n >= start][: min(days, cap)]
        window = [n for n in listed if start <= n < start + days]
        return window[:cap] if style == "oldest" else window[-cap:]

    venue = Venue(page, skips_ahead=style == "ahead")
    assert read(venue, server, 20, 220) == [n for n in listed if 20 <= n <= 220]


@settings(max_examples=300)
@given(st.integers(0, 200), st.integers(1, 50), st.integers(1, 50))
def test_a_server_that_shortens_the_window_hides_no_day_after_the_listing(listing, page, cap):
    def server(start, days):
        return range(max(start, listing), start + min(days, cap))

    assert read(Venue(page), server, 0, 220) == list(range(listing, 221))


def test_spans_are_merged():
    assert merged([(8, 9), (1, 5), (2, 3), (6, 6), (12, 11)]) == [(1, 6), (8, 9)]
