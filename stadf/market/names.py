"""What a symbol's name says about the asset."""

import re
from collections.abc import Container
from functools import lru_cache

FILE_SOURCE = "file"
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
# Any other stablecoin has its currency's code in its name, or is a dollar.
_ODDLY_NAMED = {"BRZ": "BRL", "GYEN": "JPY"}

# Tokens that stand for another coin, wrapped, bridged or staked. No pattern would do: WIF and STX are coins.
_STAND_INS = {
    "ADA": "CBADA",
    "APT": "AMAPT STAPT",
    "ATOM": "STATOM STKATOM",
    "AVAX": "SAVAX WAVAX",
    "AXL": "WAXL",
    "BNB": "ANKRBNB ASBNB BNBX SLISBNB WBNB",
    "BTC": "BBTC BTC.B BTCB CBBTC CLBTC EBTC FBTC HBTC KBTC LBTC RBTC RENBTC SOLVBTC TBTC UBTC UNIBTC WBTC",
    "CFG": "WCFG",
    "CRO": "WCRO",
    "DOGE": "CBDOGE WDOGE",
    "DOT": "LDOT STDOT VDOT",
    "ETH": "ANKRETH BETH CBETH CMETH EETH ETH2 ETHX EZETH FRXETH LSETH METH OETH OSETH PUFETH RETH RSETH "
    "RSWETH SFRXETH STETH SWETH UETH WBETH WEETH WETH WSTETH",
    "FTM": "WFTM",
    "HBAR": "HBARX WHBAR",
    "HYPE": "KHYPE STHYPE WHYPE",
    "LTC": "CBLTC",
    "MATIC": "MATICX STMATIC WMATIC",
    "NEAR": "STNEAR WNEAR",
    "NXM": "WNXM",
    "POL": "WPOL",
    "SOL": "BBSOL BGSOL BNSOL BSOL GTSOL JITOSOL JSOL JUPSOL MSOL OKSOL STSOL WSOL",
    "SUI": "AFSUI HASUI",
    "TAO": "WTAO",
    "TON": "STTON TSTON",
    "TRX": "STRX WTRX",
    "XRP": "CBXRP FXRP WXRP",
}
_WRAPPED = {token: coin for coin, tokens in _STAND_INS.items() for token in tokens.split()}
# Other spellings of the coin itself.
_SPELLINGS = {"XBT": "BTC", "XXBT": "BTC", "XDG": "DOGE", "XXDG": "DOGE", "MIOTA": "IOTA"} | {
    f"X{coin}": coin for coin in ("ETC", "ETH", "LTC", "XLM", "XMR", "XRP", "ZEC")
}
# Coins too cheap to quote one by one, as in 1000SHIB and 1MBABYDOGE.
_BUNDLE = re.compile(r"(1000+|1M(?=[A-Z]{3}))([A-Z][\w.]*)")
_THOUSANDS = {"SHIB1000": "SHIB"} | {f"K{coin}": coin for coin in ("BONK", "FLOKI", "LUNC", "PEPE", "SHIB")}

_PAIR = re.compile(r"[\w.$]+(?:/\w+(?::\S+)?)?")
# How a name without a separator may end, and the fewest letters before that ending.
_ENDINGS = {"USDT": 1, "USDC": 1, "USD": 2} | dict.fromkeys(("EUR", "GBP", "JPY", "KRW", "BTC", "ETH"), 3)
# These count only after a coin that is known, since SHIBUSD is not SHI in BUSD.
_DOUBTFUL_ENDINGS = {"FDUSD": "FDUSD", "BUSD": "BUSD", "TUSD": "TUSD", "ZUSD": "USD", "ZEUR": "EUR"}

_UNDERLYINGS = "1INCH AAVE ADA BCH BNB BTC DOT EOS ETH FIL LINK LTC SUSHI SXP TRX UNI XLM XRP XTZ YFI"
_OPPOSITE = {"UP": "DOWN", "DOWN": "UP", "BULL": "BEAR", "BEAR": "BULL"}
_SIDED = re.compile(r"(.*)(UP|DOWN|BULL|BEAR)")
_GEARED = re.compile(r".+[2-5][LS]")


def base_of(symbol: str) -> str:
    """BTC, from BTC/USDT, btc-usd, binance:BTC/USDT or BTC/USDT:USDT."""
    return re.split("[/-]", symbol, maxsplit=1)[0].rpartition(":")[2].strip().upper()


def quote_of(symbol: str) -> str:
    """USDT, from BTC/USDT, btc-usdt, BTCUSDT or binance:BTC/USDT:USDT; empty if the name does not say."""
    return _pair(symbol)[1]


@lru_cache(maxsize=8192)
def coin_of(symbol: str) -> str:
    """What assets have in common across exchanges, quotes and wrappers.

    BTC, from kraken:WBTC/USD, XBT/EUR or file:BTCUSDT; ETH, from STETH/USDT; SHIB, from 1000SHIB/USDT.
    A name that is neither a pair nor a ticker, such as gold-fund, stands for itself.
    """
    token = _unbundled(symbol)[1]
    return _WRAPPED.get(token) or _SPELLINGS.get(token, token)


def units_of(symbol: str) -> int:
    """How many coins one price is for: 1000 for 1000SHIB/USDT, and 1 for most."""
    return _unbundled(symbol)[0]


def is_wrapped(symbol: str) -> bool:
    """Whether the base is a known wrapped, bridged or staked form of another coin."""
    return _pair(symbol)[0] in _WRAPPED


def _unbundled(symbol: str) -> tuple[int, str]:
    base = _pair(symbol)[0]
    if bundle := _BUNDLE.fullmatch(base):
        return int(bundle[1].replace("M", "000000")), bundle[2]
    return (1000, _THOUSANDS[base]) if base in _THOUSANDS else (1, base)


@lru_cache(maxsize=16_384)
def _pair(symbol: str) -> tuple[str, str]:
    """The base and the quote. A name that is neither a pair nor a ticker is a base as it stands."""
    symbol = symbol.partition(":")[2] if ":" in symbol.partition("/")[0] else symbol
    if not _is_pair_or_ticker(symbol):
        return symbol, ""
    name = base_of(symbol)
    if rest := re.split("[/-]", symbol, maxsplit=1)[1:]:
        return name, rest[0].partition(":")[0].strip().upper()
    if name in _CURRENCIES or name in _WRAPPED or name in _SPELLINGS:
        return name, ""
    for ending, quote in _DOUBTFUL_ENDINGS.items():
        stem = name.removesuffix(ending).rstrip("_ ")
        if name.endswith(ending) and (stem in _STAND_INS or stem in _SPELLINGS):
            return stem, quote
    for quote, fewest in _ENDINGS.items():
        if name.endswith(quote) and len(stem := name.removesuffix(quote).rstrip("_ ")) >= fewest:
            return stem, quote
    return name, ""


def _is_pair_or_ticker(symbol: str) -> bool:
    if hyphenated := re.fullmatch(r"\w+-(\w+)", symbol):
        return is_quote(hyphenated[1].upper())
    return _PAIR.fullmatch(symbol) is not None


def is_quote(code: str) -> bool:
    """Whether prices are commonly given in it."""
    return code in ("BTC", "ETH") or is_currency(code)


def is_named_peg(asset: str) -> bool:
    """Whether the name alone marks a peg. A file's never does: NOK, COP and PAX are also shares."""
    return not asset.startswith(f"{FILE_SOURCE}:") and is_currency(asset)


def is_currency(symbol: str) -> bool:
    """Whether the base is a known stablecoin or fiat currency, also in a file's name such as EURUSDT."""
    base = base_of(symbol)
    return any(base.removesuffix(quote) in _CURRENCIES for quote in ("", "USD", "USDT", "USDC"))


def is_fiat(code: str) -> bool:
    """Whether the code is that of a currency itself, and not of a stablecoin."""
    return _fiat_behind(code) == code != ""


def is_at_par(asset: str) -> bool:
    """Whether the name says that the price should be 1, as for USDC/USDT or EURC/EUR."""
    return is_named_peg(asset) and _fiat_behind(_pair(asset)[0]) == _fiat_behind(quote_of(asset)) != ""


def is_exchange_rate(asset: str) -> bool:
    """Whether the pair sets one currency against another, as EUR/USDT does."""
    base, quote = map(_fiat_behind, _pair(asset))
    return base != quote and "" not in (base, quote)


def _fiat_behind(code: str) -> str:
    """The currency that a code names or is pegged to; empty for a coin that floats."""
    if code not in _CURRENCIES:
        return ""
    return _ODDLY_NAMED.get(code) or next((fiat for fiat in _FIAT.split() if fiat in code), "USD")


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
