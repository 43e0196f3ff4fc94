import pytest

from stadf.market.names import coin_of, is_wrapped, quote_of, units_of

FORMS = {
    "BTC": "binance:BTC/USDT kraken:WBTC/USD cbBTC/USDC XBT/EUR btc file:BTCUSDT file:btc-usd XBTUSD "
    "XXBTZUSD BTC_USDT BTCBUSD BTCFDUSD BTC/USDT:USDT WBTC WBTCUSDT",
    "ETH": "stETH/USDT WBETH/USDT cbETH-USD WETH file:ETHBTC ETHBUSD XETHZEUR XETH",
    "SOL": "BNSOL/USDT JitoSOL/USD SOLEUR",
    "SHIB": "1000SHIB/USDT SHIB1000/USDT:USDT kSHIB/USDC file:1000SHIBUSDT SHIBUSD",
    "BABYDOGE": "1MBABYDOGE/USDT",
    "DOT": "DOTUSD DOTUSDT",
    "TUSD": "TUSD TUSD/USDT TUSDUSDT",
}


@pytest.mark.parametrize("coin", FORMS)
def test_every_form_leads_to_its_coin(coin):
    assert {form: coin_of(form) for form in FORMS[coin].split()} == dict.fromkeys(FORMS[coin].split(), coin)


@pytest.mark.parametrize("coin", ["WIF", "WLD", "STX", "1INCH", "ETHFI", "BTCST", "KAS", "PYUSD", "SIM_CALM"])
def test_a_coin_that_only_looks_like_a_form_is_itself(coin):
    assert {coin_of(coin), coin_of(f"okx:{coin}/USDT"), coin_of(f"file:{coin}USDT")} == {coin}
    assert not is_wrapped(f"{coin}/USDT") and units_of(coin) == 1


def test_quotes_and_units():
    names = ["BTC/USDT:USDT", "file:btc-eur", "file:BTCUSDT", "XXBTZUSD", "ETHBTC", "WBTC", "file:prices"]
    assert [quote_of(name) for name in names] == ["USDT", "EUR", "USDT", "USD", "BTC", "", ""]
    assert [units_of(name) for name in ("1000SATS/USDT", "1MBABYDOGE", "kPEPE/USDC")] == [1000, 10**6, 1000]


def test_another_spelling_or_a_bundle_is_no_wrapper():
    assert not is_wrapped("XBT/USD") and not is_wrapped("1000SATS/USDT")


def test_the_real_listing_joins_only_its_wrappers(shared):
    stems = sorted(path.stem for path in (shared / "data/binance").glob("*.csv"))
    joined = {stem[:-4]: coin_of(f"file:{stem}") for stem in stems if coin_of(f"file:{stem}") != stem[:-4]}
    assert joined == {"1000SATS": "SATS", "BNSOL": "SOL", "WBETH": "ETH", "WBTC": "BTC", "WNXM": "NXM"}
