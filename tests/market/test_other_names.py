import ccxt
import pytest

from stadf.market.contracts import contract_of
from stadf.market.other_names import CoinMatcher

WATCHED = ["BTC", "ETH", "SOL", "ADA", "DOT", "PEPE", "POL", "LUNA", "LDO", "C98", "gold-fund"]
SPELLINGS = {
    "BTC": """XXBT, XBT.M, LDBTC, btc-perpetual, BTCUSD_PERP, PF_XBTUSD, FI_XBTUSD_250627,
        BTC-27JUN25, XBTUSDTM, BTC/USD:BTC-250627, BTCUSDT_250627, tBTCF0:USTF0, BTCUSDT.P,
        BTC-PERP-INTX, BTCUSDT Perpetual, BTCPERP, Bitcoin, BTC - Bitcoin, Bitcoin USD, BTC.B,
        kraken:BTC/EUR, Wrapped Bitcoin""",
    "ETH": "ETH/USDT:USDT, ETH2.S, ETH.F, ETH (staked), ETH_ARB, okx:ETH-USD-SWAP, ETH-USD-250627, Ether",
    "SOL": "SOL-USDT-SWAP, SOL_USDC-PERPETUAL, SOL03.S, solana",
    "ADA": "ADA-PERP, ADA.S",
    "DOT": "DOT28.S, LDDOT, LDOT",
    "PEPE": "1000PEPEUSDT, 1000PEPE-PERP, kPEPE, LDPEPE",
    "POL": "MATIC, MATIC/USDT, MATIC04.S, MATIC-PERP, LDMATIC, Polygon",
    "LUNA": "LUNA2, LUNA2.S",
    "USDT": "USDT_ERC20, USDT-TRC20, LDUSDT, USDT.e, USDT_ETH, Tether",
    "BNB": "BNB_BSC",
    "LDO": "LDO, LDLDO",
    "C98": "C98.S",
    "BCH": "Bitcoin Cash",
    "PERP": "PERP, PERP/USDT, PERPUSDT, PERP-USD, PERP-PERP",
    "LDX": "LDX",
    "gold-fund": "Gold-Fund",
}


@pytest.mark.parametrize(
    ("name", "coin"), [(name.strip(), coin) for coin, names in SPELLINGS.items() for name in names.split(",")]
)
def test_a_coin_is_known_by_its_other_names(name, coin):
    assert CoinMatcher(WATCHED).match(name).coin == coin


def test_a_bundle_and_a_wrapper_keep_their_own_unit():
    matcher = CoinMatcher(WATCHED)
    assert matcher.match("1000PEPEUSDT_PERP").symbol == "1000PEPE/USDT"
    assert matcher.match("LDWBETH").symbol == "WBETH"


def test_a_renamed_coin_goes_by_the_ticker_that_is_watched():
    assert CoinMatcher(["MATIC"]).match("POL").coin == "MATIC"
    assert CoinMatcher(["MATIC", "POL"]).match("MATIC").coin == "MATIC"
    assert CoinMatcher(["SKY"]).match("MKR").coin == "MKR"


def test_an_alias_comes_before_everything_and_is_applied_once():
    matcher = CoinMatcher(WATCHED, {"luna": "LUNC", "Vault  7": "kraken:BTC/EUR", "FOO": "SOL"})
    assert [matcher.match(name).coin for name in ("LUNA", "LUNA2", "vault 7")] == ["LUNC", "LUNA", "BTC"]
    assert matcher.match("7", written="Vault 7").symbol == "kraken:BTC/EUR"
    assert matcher.match("FOO-PERP").via == ("contract", "alias")


def test_krakens_codes_agree_with_ccxt():
    other_coins_elsewhere = {"LUNA", "REP", "UST", "FEE"}
    codes = ccxt.kraken().commonCurrencies
    own = {code: codes[code] for code in codes.keys() - other_coins_elsewhere - {"BCC", "BCHSV"}}
    assert len(own) > 15
    assert {code: CoinMatcher([]).match(code).coin for code in own} == own


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("option", "BTC-27JUN25-40000-P BTC-USD-250627-40000-C BTC/USD:BTC-250627-40000-P ETH-250627-3000-C"),
        ("inverse", "BTC-PERPETUAL BTC-27JUN25 BTCUSD_PERP BTC-USD-SWAP PI_XBTUSD BTC/USD:BTC BTCUSDH25"),
        ("future", "ADA-PERP PF_XBTUSD BTC/USD:USD BTC_USDC-PERPETUAL BTCUSDT-27JUN25 BTC-USD-PERP"),
        (None, "BTC BTC/USDT BTC-USD PERP PERP-USD SWAP XLM 1INCH"),
    ],
)
def test_a_name_shows_its_kind_of_contract(kind, names):
    assert {name: getattr(contract_of(name), "kind", None) for name in names.split()} == dict.fromkeys(
        names.split(), kind
    )
