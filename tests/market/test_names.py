import subprocess
import sys

import pytest

from stadf.market.names import is_currency, is_leveraged, is_named_peg, is_simulated


@pytest.mark.parametrize(
    "symbol", ["USDC/USDT", "TUSD/USDT", "EUR/USDT", "GBP/USD", "AUD/USDT", "usdt-usd", "okx:DAI/USD", "USDC"]
)
def test_stablecoins_and_fiat_are_currencies(symbol):
    assert is_currency(symbol)
    assert is_currency(symbol.replace("/", ""))


@pytest.mark.parametrize(
    "symbol", ["BTC/USDC", "PAXG/USDT", "XAUT/USD", "USTC/USDT", "RON/USDT", "SOL/USD", ""]
)
def test_coins_and_gold_are_not_currencies(symbol):
    assert not is_currency(symbol)
    assert not is_currency(symbol.replace("/", ""))


@pytest.mark.parametrize("base", ["BTCUP", "ETHDOWN", "1INCHUP", "EOSBULL", "XRPBEAR", "BTC3L", "PEPE5S"])
def test_leveraged_tokens(base):
    assert is_leveraged(f"{base}/USDT")


@pytest.mark.parametrize("base", ["JUP", "SYRUP", "UP", "SUPER", "PITBULL", "BULL", "API3", "L3", "S", "C98"])
def test_coins_that_only_look_leveraged(base):
    assert not is_leveraged(f"{base}/USDT", listed={"J", "SYR", "PIT", base})


def test_a_new_leveraged_token_is_known_by_its_opposite():
    assert not is_leveraged("NEWUP/USDT", listed={"NEW"})
    assert is_leveraged("NEWUP/USDT", listed={"NEWDOWN"})


def test_simulated_names():
    assert is_simulated("SIM_BUBBLE/USDT") and is_simulated("binance:SIM_BUBBLE/USDT")
    assert not is_simulated("SIMPSON/USDT")


def test_the_real_listing_splits_as_expected(shared):
    bases = [path.stem.removesuffix("USDT") for path in sorted((shared / "data/binance").glob("*.csv"))]
    assert [base for base in bases if is_currency(base)] == [
        "AUD",
        "BUSD",
        "EURI",
        "EUR",
        "GBP",
        "TUSD",
        "USDC",
    ]
    stems = ["ADA", "BNB", "BTC", "DOT", "ETH", "LINK", "TRX", "XRP"]
    assert [base for base in bases if is_leveraged(base)] == [
        s + side for s in stems for side in ("DOWN", "UP")
    ]


def test_names_and_the_practice_exchange_load_no_ccxt():
    code = "import sys, stadf.market.names, stadf.market.practice; sys.exit('ccxt' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_only_an_exchanges_symbol_is_a_peg_by_its_name():
    names = ["binance:PAX/USDT", "kraken:EUR/USD", "file:PAX", "file:NOK", "binance:BTC/USDT"]
    assert [is_named_peg(name) for name in names] == [True, True, False, False, False]
