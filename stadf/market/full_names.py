"""The full names of well-known coins. A name must match whole: Bitcoin Cash is not Bitcoin."""

import re

_NAMES = """
    1INCH 1inch network; AAVE aave; ADA cardano; ALGO algorand; APE apecoin; APT aptos; AR arweave;
    ARB arbitrum; ATOM cosmos, cosmos hub; AVAX avalanche; AXS axie infinity; BAT basic attention token;
    BCH bitcoin cash; BNB binance coin, build and build; BONK bonk; BSV bitcoin sv; BTC bitcoin;
    BTG bitcoin gold; BUSD binance usd; CAKE pancakeswap; CBBTC coinbase wrapped btc;
    CBETH coinbase wrapped staked eth; CFX conflux; CHZ chiliz; COMP compound; CRO cronos, crypto.com coin;
    CRV curve, curve dao, curve dao token; DAI dai; DASH dash; DCR decred; DGB digibyte; DOGE dogecoin;
    DOT polkadot; EGLD multiversx, elrond; ENA ethena; ENJ enjin coin; ENS ethereum name service;
    ETC ethereum classic; ETH ethereum, ether; EUR euro, euros; FDUSD first digital usd;
    FET fetch.ai, artificial superintelligence alliance; FIL filecoin; FLOKI floki inu; FLR flare;
    FTM fantom; FTT ftx token; GBP british pound, pound sterling; GRT the graph;
    HBAR hedera, hedera hashgraph; HNT helium; HYPE hyperliquid; ICP internet computer; ICX icon;
    IMX immutable, immutable x; INJ injective; JITOSOL jito staked sol; JTO jito; JUP jupiter; KAS kaspa;
    KCS kucoin token; KSM kusama; LDO lido dao; LEO unus sed leo; LINK chainlink; LRC loopring; LSK lisk;
    LTC litecoin; LUNA terra; LUNC terra classic, terra luna classic, luna classic; MANA decentraland;
    MATIC matic network; MINA mina protocol; MKR maker; MNT mantle; MSOL marinade staked sol;
    NEAR near protocol; ONDO ondo finance; ONE harmony; ONT ontology; OP optimism; PAXG pax gold;
    PENGU pudgy penguins; PEPE pepe; POL polygon, polygon ecosystem token; PYTH pyth network;
    PYUSD paypal usd; QNT quant; RENDER render token; RETH rocket pool eth; RPL rocket pool; RUNE thorchain;
    RVN ravencoin; S sonic; SAND the sandbox; SC siacoin; SHIB shiba inu;
    SNX synthetix, synthetix network token; SOL solana; STETH lido staked eth, lido staked ether;
    STRK starknet; STX stacks; SUI sui; SUSHI sushiswap; TAO bittensor; THETA theta network; TIA celestia;
    TON toncoin; TRUMP official trump; TRX tron; TUSD trueusd; UNI uniswap;
    USD us dollar, us dollars, united states dollar; USDC usd coin; USDE ethena usde; USDP pax dollar;
    USDT tether, tether usd, tether usdt; USTC terraclassicusd; VET vechain;
    WBTC wrapped bitcoin, wrapped btc; WETH wrapped ether, wrapped ethereum; WIF dogwifhat; WLD worldcoin;
    WSTETH wrapped steth; XAUT tether gold; XEC ecash; XLM stellar, stellar lumens; XMR monero; XRP ripple;
    XTZ tezos; YFI yearn.finance; ZEC zcash; ZIL zilliqa; ZRX 0x protocol
"""


def _key(name: str) -> str:
    return re.sub(r"[-_. ]", "", name.casefold())


_BY_NAME = {
    _key(name): ticker
    for ticker, names in (entry.split(maxsplit=1) for entry in " ".join(_NAMES.split()).split(";"))
    for name in names.split(",")
}
TICKERS = frozenset(_BY_NAME.values())


def ticker_of(name: str) -> str | None:
    """BTC, from Bitcoin; SHIB, from Shiba Inu or shiba-inu. "Bitcoin USD" and "BTC - Bitcoin" count too."""
    if whole := _BY_NAME.get(_key(name)):
        return whole
    first, _, rest = name.upper().partition(" ")
    if _BY_NAME.get(_key(rest)) == first:
        return first
    start, _, last = name.upper().rpartition(" ")
    named = _BY_NAME.get(_key(start))
    return named if last in (named, "USD", "EUR") else None
