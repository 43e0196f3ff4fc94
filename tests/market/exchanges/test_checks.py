import pytest

from stadf.errors import SettingsError, StadfError
from stadf.market.candles import Candle
from stadf.market.exchanges import check_exchanges, probe
from stadf.market.exchanges.venues import VENUES
from stadf.market.practice import Reply
from tests.support.exchange_markets import BTC, day, on_all_four, pulled, source, spanning


def test_the_known_exchanges_pass_without_a_request(practice):
    check_exchanges([source(practice, exchange) for exchange in VENUES])
    assert len(VENUES) == 11 and practice.requests == []


@pytest.mark.parametrize(
    ("typed", "meant"), [("binanse", "binance"), ("coinbasepro", "coinbaseexchange"), ("exchanges", "")]
)
def test_an_unknown_exchange_names_the_nearest(practice, typed, meant):
    with pytest.raises(SettingsError, match=f"no exchange '{typed}'; the nearest id .* is {meant}"):
        pulled([source(practice, typed)], wanted=spanning(0, 9))


def test_an_exchange_without_daily_candles_is_refused(practice):
    with pytest.raises(SettingsError, match="bitflyer offers no daily candles") as caught:
        check_exchanges([source(practice, "bitflyer")])
    assert "is bitflyer" not in str(caught.value)


@on_all_four
def test_a_probe_reads_a_real_candle(practice, exchange):
    line = f"{exchange} lists 1 market; BTC/USDT closed at 109 on 2020-01-10."
    assert probe(source(practice, exchange)) == line
    assert probe(source(practice, exchange, top=5, quote="USDT")) == line


def test_a_probe_names_every_unknown_symbol(practice):
    with pytest.raises(SettingsError, match=r"BTC/USD; the nearest symbol is BTC/USDT.* A/B, C/D either"):
        probe(source(practice, symbols=["BTC/USD", BTC, "A/B", "C/D"]))


def test_a_probe_explains_a_block_and_a_useless_candle(practice):
    practice.market[BTC] = [Candle(day(0), 0.0)]
    with pytest.raises(StadfError, match=r"no usable daily candle for BTC/USDT\. The close is 0"):
        probe(source(practice))
    practice.intercept = lambda request: Reply.html(451)
    with pytest.raises(StadfError, match="binanceus"):
        probe(source(practice))
