"""How each imitated exchange writes a symbol."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stadf.market.practice.candle_store import CandleStore


@dataclass(frozen=True)
class Names:
    """How an exchange writes a symbol. `codes` holds the coins it calls by another name than ccxt."""

    separator: str
    codes: Mapping[str, str] = field(default_factory=dict)

    def parts(self, symbol: str) -> tuple[str, str]:
        base, _, quote = symbol.partition("/")
        return self.codes.get(base, base), self.codes.get(quote, quote)

    def id(self, store: CandleStore, symbol: str) -> str:
        return store.market_ids.get(symbol) or self.separator.join(self.parts(symbol))

    def symbol(self, store: CandleStore, market_id: str) -> str | None:
        """Tries each split of the id, so that a request costs the same however many markets there are."""
        for symbol, given in store.market_ids.items():
            if given == market_id and symbol in store.market:
                return symbol
        coins = {code: coin for coin, code in self.codes.items()}
        for cut in range(1, len(market_id)):
            base, quote = market_id[:cut], market_id[cut + len(self.separator) :]
            symbol = f"{coins.get(base, base)}/{coins.get(quote, quote)}"
            if symbol in store.market and self.id(store, symbol) == market_id:
                return symbol
        return None


BINANCE = Names("")
COINBASE = Names("-", {"CELO": "CGLD"})
KRAKEN = Names("", {"BTC": "XBT", "DOGE": "XDG", "LUNA": "LUNA2", "LUNC": "LUNA", "REP": "REPV2"})
OKX = Names("-")
