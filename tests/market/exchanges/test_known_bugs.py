"""Twelve kinds of trouble that users of ccxt and of exchange data have reported in public."""

from datetime import UTC, datetime, time, timedelta

import ccxt
import pytest

from stadf.market.candles import Candle
from stadf.market.exchanges import AssetFailed, SourceFailed, Watchlist
from stadf.market.practice import Reply
from tests.support.exchange_markets import (
    BTC,
    answer_candles,
    candle_requests,
    day,
    events,
    on_all_four,
    outcome,
    pulled,
    series,
    source,
    today,
)


@on_all_four
def test_empty_pages_before_the_listing_do_not_end_the_download(practice, exchange):
    practice.market[BTC] = series(range(1250, 1700))
    fetched = outcome(practice, exchange, 0, 1699)
    assert fetched.candles == practice.market[BTC]
    assert fetched.flaws == []


@pytest.mark.parametrize("late", [50, 200, 299])
def test_no_day_is_lost_between_okxs_old_and_recent_candles(practice, late):
    # Days over 1,440 back have a route of their own, on which ccxt 4.5.0 asked for a third of each page.
    last = (today() - day(0)).days - 1
    first = last - 1700
    practice.market[BTC] = series(range(first + late, last + 1))
    assert outcome(practice, "okx", first, last).candles == practice.market[BTC]


@on_all_four
def test_a_server_that_repeats_one_candle_cannot_hold_the_download(practice, exchange):
    practice.market[BTC] = series([3])
    stuck = {
        "binance": [[1578096000000, "102", "105", "100", "103", "10"]],
        "coinbaseexchange": [[1578096000, 100, 105, 102, 103, 10]],
        "kraken": {
            "error": [],
            "result": {"XBTUSDT": [[1578096000, "102", "105", "100", "103", "1", "10", 1]]},
        },
        "okx": {"code": "0", "data": [["1578096000000", "102", "105", "100", "103", "10"]]},
    }
    answer_candles(practice, *[Reply.json(stuck[exchange])] * 50)
    fetched = outcome(practice, exchange, 0, 599)
    assert (fetched.candles, fetched.flaws) == (series([3]), [])
    assert len(candle_requests(practice)) <= 6


def test_krakens_history_limit_is_reported(practice):
    practice.market[BTC] = series(range(1000))
    fetched = outcome(practice, "kraken", 0, 999)
    assert fetched.candles == series(range(280, 1000))
    [flaw] = fetched.flaws
    assert (flaw.day, flaw.kind) == (day(279), "history-limit")
    assert "720" in flaw.detail
    assert len(candle_requests(practice)) == 1

    wholly_before = outcome(practice, "kraken", 0, 99)
    assert wholly_before.candles == []
    assert [(flaw.day, flaw.kind) for flaw in wholly_before.flaws] == [(day(99), "history-limit")]
    assert outcome(practice, "kraken", 280, 999).flaws == []


def test_days_that_open_in_hong_kong_are_set_aside(practice, monkeypatch):
    assert outcome(practice, "okx").candles == series(range(10))
    describe = ccxt.okx.describe

    def without_utc(self):
        return self.deep_extend(describe(self), {"options": {"fetchOHLCV": {"timezone": "HK"}}})

    monkeypatch.setattr(ccxt.okx, "describe", without_utc)
    fetched = outcome(practice, "okx", 0, 8)
    assert fetched.candles == []
    assert [(flaw.day, flaw.kind) for flaw in fetched.flaws] == [(day(n), "off-midnight") for n in range(9)]
    assert "16:00:00 UTC" in fetched.flaws[0].detail


@on_all_four
@pytest.mark.parametrize("sends_open_candle", [True, False])
def test_the_clock_decides_which_candle_is_finished(practice, exchange, sends_open_candle):
    now = today()
    closed = [Candle(now - timedelta(ago), 50.0 + ago) for ago in (3, 2, 1)]
    practice.market[BTC] = closed + [Candle(now, 99.0)] * sends_open_candle
    practice.halted.add(BTC)  # so that the server adds no candle of its own
    span = [(now - timedelta(5), now + timedelta(5))]
    *_, fetched = pulled([source(practice, exchange)], wanted=lambda *_: span)
    assert fetched.candles == closed or today() != now


@on_all_four
def test_rows_sent_three_times_are_kept_once(practice, exchange):
    practice.market[BTC] = series(sorted(list(range(10)) * 3))
    fetched = outcome(practice, exchange, 0, 29)
    assert fetched.candles == series(range(10))
    assert [(flaw.day, flaw.kind) for flaw in fetched.flaws] == [(day(n), "duplicate") for n in range(10)]


@on_all_four
def test_a_long_hole_is_paged_through_and_left_empty(practice, exchange):
    practice.market[BTC] = series([*range(200), *range(1400, 1500)])
    assert outcome(practice, exchange, 0, 1499).candles == practice.market[BTC]


@on_all_four
def test_a_renamed_coin_keeps_its_history_and_is_not_joined_to_its_successor(practice, exchange):
    practice.market = {"NANO/USDT": series(range(5)), "XNO/USDT": series(range(6, 10))}
    practice.halted.add("NANO/USDT")
    _, old, new = events(practice, exchange)
    assert (old.active, old.candles) == (False, series(range(5)))
    assert (new.active, new.candles) == (True, series(range(6, 10)))

    del practice.market["NANO/USDT"]
    gone = outcome(practice, exchange, symbols=["NANO/USDT"])
    assert isinstance(gone, AssetFailed) and gone.unknown


def test_a_reused_ticker_arrives_with_its_gap_and_its_market_id(practice):
    closes = {0: 80.0, 1: 1.08, 2: 0.0003, 3: 0.00005, 21: 8.9, 22: 6.5}
    joined = [Candle(day(n), close) for n, close in closes.items()]
    practice.market = {"LUNA/USDT": joined, "LUNC/USDT": joined[:4]}
    _, luna, _ = events(practice, "binance", 0, 22)
    assert (luna.candles, luna.flaws, luna.market_id) == (joined, [], "LUNAUSDT")
    _, luna, classic = events(practice, "kraken", 0, 22)
    assert (luna.market_id, classic.market_id) == ("LUNA2USDT", "LUNAUSDT")
    assert classic.candles == joined[:4]


@on_all_four
def test_a_rescaled_token_arrives_unadjusted_with_the_open_that_gives_it_away(practice, exchange):
    practice.market[BTC] = [Candle(day(0), 0.0011, 0.001), Candle(day(1), 10.4, 11.0)]
    fetched = outcome(practice, exchange)
    assert (fetched.candles, fetched.flaws) == (practice.market[BTC], [])


@on_all_four
def test_null_closes_are_set_aside_and_a_null_volume_stays_null(practice, exchange):
    practice.market[BTC] = [Candle(day(0), None), Candle(day(1), 5.0), Candle(day(2), 6.0, volume=0.0)]
    fetched = outcome(practice, exchange)
    assert [(candle.close, candle.volume) for candle in fetched.candles] == [(5.0, None), (6.0, 0.0)]
    assert [(flaw.day, flaw.kind) for flaw in fetched.flaws] == [(day(0), "null")]


def test_a_ban_stops_every_request_at_once(practice):
    practice.market = {f"C{n}/USDT": series(range(10)) for n in range(5)}
    banned = Reply.json({"code": -1003, "msg": "Way too many requests; IP banned."}, 418)
    answer_candles(practice, None, banned._replace(headers={"Retry-After": "1"}))
    watchlist, first, failed = events(practice)
    assert isinstance(watchlist, Watchlist) and first.candles == series(range(10))
    assert isinstance(failed, SourceFailed)
    assert "banned" in failed.reason and "Wait until the ban ends" in failed.reason
    assert len(candle_requests(practice)) == 2


@on_all_four
def test_every_kind_of_bad_row_gets_its_reason(practice, exchange):
    noon = datetime.combine(day(5), time(12), UTC)
    practice.market[BTC] = [
        Candle(day(0), 1.0, 0.0, -1.0, float("nan"), -5.0),
        Candle(day(1), 0.0),
        Candle(day(2), -2.5),
        Candle(day(3), float("nan")),
        Candle(day(4), float("inf")),
        Candle(day(5), 5.0),
        Candle(noon, 5.5),
        Candle(day(6), 6.0),
        Candle(day(6), 6.5),
    ]
    fetched = outcome(practice, exchange)
    assert fetched.candles == [Candle(day(0), 1.0), Candle(day(5), 5.0)]
    kinds = ["zero", "negative", "null", "null", "off-midnight", "duplicate"]
    assert [(flaw.day, flaw.kind) for flaw in fetched.flaws] == [(day(n + 1), k) for n, k in enumerate(kinds)]
    assert "-2.5" in fetched.flaws[1].detail and "from 6.0 to 6.5" in fetched.flaws[5].detail
