"""What a symbol's name says about the asset."""

import re
from collections.abc import Container

SIMULATED_PREFIX = "SIM_"

# Left out on purpose: USTC and FRAX float freely, and gold tokens can be in a bubble as gold can.
_STABLECOINS = """
    AEUR AUSD BFUSD BIDR BKRW BRZ BUSD BVND CRVUSD CUSD DAI DOLA EURA EURC EURCV EURE EURI EUROC EUROP EURQ
    EURR EURS EURT FDUSD FRXUSD GBPT GHO GUSD GYEN HUSD IDRT JPYC LUSD MXNT PAX PYUSD RLUSD SUSD TGBP TRYB
    TUSD USAT USD0 USD1 USDC USDD USDE USDF USDG USDJ USDK USDP USDQ USDR USDS USDSB USDT USDT0 USDTB USDX
    XSGD XUSD ZUSD
"""
# Codes that a coin has taken, such as RON and MNT, are left out.
_FIAT = """
    AED ARS AUD BRL CAD CHF CNH CNY COP CZK DKK EUR GBP HKD HUF IDR ILS INR JPY KRW KZT MXN MYR NGN NOK NZD
    PHP PLN RUB SEK SGD THB TRY TWD UAH USD VND ZAR
"""
_CURRENCIES = frozenset((_STABLECOINS + _FIAT).split())

_WRAPPED = {"WBTC": "BTC", "XBT": "BTC", "WETH": "ETH"}

_UNDERLYINGS = "1INCH AAVE ADA BCH BNB BTC DOT EOS ETH FIL LINK LTC SUSHI SXP TRX UNI XLM XRP XTZ YFI"
_OPPOSITE = {"UP": "DOWN", "DOWN": "UP", "BULL": "BEAR", "BEAR": "BULL"}
_SIDED = re.compile(r"(.*)(UP|DOWN|BULL|BEAR)")
_GEARED = re.compile(r".+[2-5][LS]")


def base_of(symbol: str) -> str:
    """BTC, from BTC/USDT, btc-usd, binance:BTC/USDT or BTC/USDT:USDT."""
    return re.split("[/-]", symbol, maxsplit=1)[0].rpartition(":")[2].strip().upper()


def quote_of(symbol: str) -> str:
    """USDT, from BTC/USDT, btc-usdt or binance:BTC/USDT:USDT; empty if the name does not say."""
    return "".join(re.split("[/-]", symbol, maxsplit=1)[1:]).partition(":")[0].strip().upper()


def coin_of(symbol: str) -> str:
    """What assets have in common across exchanges, quotes and wrappers: BTC, from kraken:WBTC/USD."""
    base = base_of(symbol)
    return _WRAPPED.get(base, base)


def is_currency(symbol: str) -> bool:
    """Whether the base is a known stablecoin or fiat currency, also in a file's name such as EURUSDT."""
    base = base_of(symbol)
    return any(base.removesuffix(quote) in _CURRENCIES for quote in ("", "USD", "USDT", "USDC"))


def is_simulated(symbol: str) -> bool:
    """Whether the asset comes from the practice exchange's simulated market."""
    return base_of(symbol).startswith(SIMULATED_PREFIX)


def is_leveraged(symbol: str, listed: Container[str] = ()) -> bool:
    """Whether the base is a leveraged token, such as ETHDOWN or BTC3L.

    JUP and SYRUP are coins, so the ending alone is not enough: the stem must be a known underlying,
    or the token for the opposite bet must be among the `listed` bases.
    """
    base = base_of(symbol)
    if sided := _SIDED.fullmatch(base):
        stem, side = sided.groups()
        return stem in _UNDERLYINGS.split() or stem + _OPPOSITE[side] in listed
    return _GEARED.fullmatch(base) is not None
