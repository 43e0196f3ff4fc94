"""Know a coin by the other names that venues, custodians and people give it."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from stadf.market.contracts import contract_of
from stadf.market.full_names import TICKERS, ticker_of
from stadf.market.names import coin_of, is_currency, is_quote, is_wrapped

Via = Literal["alias", "contract", "staked", "chain", "venue", "full-name", "renamed"]

# Each was swapped one for one. MKR, BTT and others that changed their unit must not be added.
_RENAMED = {"MATIC": "POL", "RNDR": "RENDER", "FTM": "S", "EOS": "A", "KLAY": "KAIA", "NANO": "XNO"}
_RENAMED |= {"BCHABC": "BCH", "BCHSV": "BSV", "TOMO": "VIC", "CGLD": "CELO", "LUNA2": "LUNA"}
_FORMERLY = {new: old for old, new in _RENAMED.items()}
# Kraken's own codes, as ccxt translates them. Those that mean another coin elsewhere are left out.
VENUE_CODES = {"XMLN": "MLN", "XREP": "REP", "REPV2": "REP"}
VENUE_CODES |= {f"Z{code}": code for code in ("AUD", "CAD", "EUR", "GBP", "JPY", "USD")}

_CHAINS = """
    ERC20 ERC-20 TRC20 TRC-20 BEP20 BEP-20 BEP2 SPL BSC ETHEREUM TRON TRX SOL SOLANA POLYGON MATIC ARB
    ARBITRUM OP OPT OPTIMISM BASE BASECHAIN AVAX AVAXC AVALANCHE C-CHAIN TON OMNI LIGHTNING ZKSYNC LINEA
"""
_CHAIN = "|".join(_CHAINS.split())
_ON_CHAIN = re.compile(rf"(\w+?)(?:(?:[-_. ]| ON )(?:{_CHAIN})(?:_\w+)?|\.E| ?\((?:{_CHAIN}|ETH)\))")
_CASH_ON_CHAIN = re.compile(r"(\w+)[_.](?:ETH|BNB)")
# The digits are the days that it takes to unbond, as in DOT28.S.
_EARNING = re.compile(r"(\w+?)(0[347]|14|21|28)?\.(?:[SMBFP]|HOLD)")
_STAKED = re.compile(r"(\w+)[-_ ]+\(?(?:STAKED|STAKING|EARN|LOCKED|FLEXIBLE|SAVINGS)\)?")


@dataclass(frozen=True)
class CoinMatch:
    """`symbol` is the name as `stadf.market.names` reads it, such as BTC, WSTETH or 1000PEPE/USDT.

    `via` has the steps that led to it, and is empty for a name that needed none.
    """

    symbol: str
    coin: str
    via: tuple[Via, ...] = ()


class CoinMatcher:
    """Finds the coin behind a name. The user's aliases come first, and a watched coin is never renamed."""

    def __init__(self, watched: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        self._watched = {coin.upper(): coin for coin in watched}
        self._aliases = {_plain(name): coin.strip() for name, coin in (aliases or {}).items()}
        self._found: dict[tuple[str, str], CoinMatch] = {}
        self._steps: dict[Via, Callable[[str], str | None]] = {
            "venue": VENUE_CODES.get,
            "staked": self._unstaked,
            "chain": _off_chain,
            "full-name": ticker_of,
        }

    def match(self, name: str, written: str = "") -> CoinMatch:
        """`written` is the cell that `name` was read from, if they differ. An alias may name either."""
        if (name, written) not in self._found:
            self._found[name, written] = self._match(written if _plain(written) in self._aliases else name)
        return self._found[name, written]

    def _match(self, name: str) -> CoinMatch:
        plain = _plain(name)
        if alias := self._aliases.get(plain):
            return self._as_it_stands(alias, ("alias",))
        if plain in self._watched:
            return self._as_it_stands(name, ())
        if contract := contract_of(plain):
            token, via = self._token(contract.base)
            if "/" in name and not via:
                return self._as_it_stands(name, ("contract",))
            return self._as_it_stands(_paired(token, contract.quote), ("contract", *via))
        if pair := re.fullmatch(r"(?:[^:/]+:)?(\w+)[-/](\w+)", plain):
            base, quote = pair.groups()
            if is_quote(quote):
                token, via = self._token(base)
                return self._as_it_stands(_paired(token, quote) if via else name, via)
        token, via = self._token(plain)
        return self._as_it_stands(token if via else name, via)

    def _token(self, name: str) -> tuple[str, tuple[Via, ...]]:
        """Takes off one marking after another, until a watched coin or a bare ticker is left."""
        via: list[Via] = []
        while name not in self._aliases and name not in self._watched:
            steps = ((how, step(name)) for how, step in self._steps.items())
            how, shorter = next(((how, found) for how, found in steps if found and found != name), (None, ""))
            if how is None:
                break
            via.append(how)
            name = shorter
        if name in self._aliases:
            return self._aliases[name], (*via, "alias")
        renamed = self._renamed(name)
        return (renamed, (*via, "renamed")) if renamed else (name, tuple(via))

    def _renamed(self, name: str) -> str | None:
        """The coin's new ticker, or its old one if only that is watched."""
        if name in self._watched:
            return None
        return _FORMERLY[name] if _FORMERLY.get(name) in self._watched else _RENAMED.get(name)

    def _unstaked(self, name: str) -> str | None:
        if name == "ETH2":
            return "ETH"
        if found := _EARNING.fullmatch(name) or _STAKED.fullmatch(name):
            whole = name.partition(".")[0]
            return whole if whole in self._watched else found[1]
        stem = name.removeprefix("LD")
        known = coin_of(stem) in self._watched or stem in TICKERS or is_currency(stem) or is_wrapped(stem)
        return stem if len(stem) > 1 and known and not is_wrapped(name) else None

    def _as_it_stands(self, symbol: str, via: tuple[Via, ...]) -> CoinMatch:
        if symbol.upper() in self._watched:
            return CoinMatch(self._watched[symbol.upper()], self._watched[symbol.upper()], via)
        has_source = ":" in symbol.partition("/")[0]
        coin = coin_of(symbol if has_source else symbol.upper())
        return CoinMatch(symbol, self._watched.get(coin.upper(), coin), via)


def is_chain(word: str) -> bool:
    """Whether it names a chain or a token standard, as ERC20 and Solana do."""
    return word.upper() in ("ETH", *_CHAINS.split())


def _plain(name: str) -> str:
    return " ".join(name.upper().split())


def _paired(token: str, quote: str) -> str:
    return f"{token}/{quote}" if quote and "/" not in token else token


def _off_chain(name: str) -> str | None:
    if found := _ON_CHAIN.fullmatch(name):
        return found[1]
    found = _CASH_ON_CHAIN.fullmatch(name)
    return found[1] if found and is_currency(found[1]) else None
