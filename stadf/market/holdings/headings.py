"""What the headings of a table of holdings say that each column holds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from stadf.market.files.layout.headings import folded
from stadf.market.holdings.amounts import currency_in
from stadf.market.names import is_quote

Role = Literal[
    "name", "label", "quantity", "contracts", "amount", "net", "free", "locked", "debt", "interest",
    "value", "price", "currency", "multiplier", "side", "kind", "book", "account",
    "as-of", "date", "updated", "other-date", "trade", "fee", "margin", "term", "decimals",
]  # fmt: skip

# Within a role, an earlier heading wins over a later one.
_VOCABULARY: dict[Role, str] = {
    "name": """symbol, ticker, ticker symbol, coin symbol, asset symbol, token symbol, currency symbol,
        asset code, coin code, pair, asset, coin, token, instrument, instrument name, inst id, market,
        contract, crypto, cryptocurrency, crypto asset, digital asset, coins, assets, symbole, simbolo, münze,
        kryptowährung, moneda, moeda, actif, activo, ativo, тикер, монета, актив, 銘柄, 币种, 코인""",
    "label": "name, coin name, asset name, token name, currency name, security, product, coin id, asset id",
    "quantity": """quantity, qty, units, total quantity, quantity held, units held, coin amount, token amount,
        asset amount, token quantity, token balance, number of coins, shares, menge, anzahl, stück, stückzahl,
        quantité, cantidad, quantidade, quantità, aantal, ilość, количество, 数量, 수량""",
    "contracts": "contracts, number of contracts, pos, lots",
    "net": "net asset, net quantity, net balance, net position",
    # A quantity, unless a currency or a column of quantities beside it shows it to be a value.
    "amount": """amount, total, balance, total balance, total amount, holdings, holding, total holdings,
        position, size, position size, position amt, position amount, amount held, wallet balance,
        current balance, closing balance, ending balance, equity, bestand, saldo, solde""",
    "free": """free, available, available balance, available amount, free balance, free amount, avail bal,
        long, supplied""",
    "locked": """locked, locked balance, locked amount, frozen, frozen balance, frozen bal, freeze, used,
        frozen amount, in open orders, in order, in orders, on orders, in use, hold, holds, on hold,
        reserved, unavailable, staked, staked balance, staked amount, staking, bonded, unbonding,
        delegated, earn""",
    "debt": """debt, borrowed, borrow, borrow amount, borrowed amount, loan, liability, liabilities, liab,
        owed, short""",
    "interest": "interest, accrued interest",
    "value": """value, market value, current value, total value, position value, notional, notional value,
        exposure, valuation, mkt value, fair value, estimated value, fiat value, equivalent, worth, wert,
        marktwert, valeur, valor, valore, waarde, wartość, стоимость, 評価額, 价值, 평가금액""",
    "price": """mark price, mark px, current price, market price, last price, close price, closing price,
        spot price, price, unit price, kurs, preis, prix, precio, preço, prezzo, цена""",
    "currency": """currency, ccy, currency code, quote, quote currency, value currency, währung, devise,
        valuta, валюта""",
    "multiplier": "contract size, ct val, multiplier, mult, contract multiplier",
    "side": "position side, pos side, hold side, side, direction, long short, long or short, l s",
    "kind": """type, category, kind, class, subclass, asset type, asset class, asset category, account type,
        position type, balance type, instrument type, inst type, action, activity, event, status,
        typ, tipo, art""",
    "book": "book, book name, fund, fund name, portfolio, portfolio name",
    "account": """account, account name, account id, sub account, venue, exchange, wallet, wallet name,
        location, custodian, broker, platform, chain, blockchain, network, address, source, konto, depot""",
    "as-of": """as of, as of date, as at, snapshot, snapshot date, snapshot time, valuation date, report date,
        balance date, position date, statement date, nav date, stichtag""",
    "date": """date, day, timestamp, date time, time, date utc, time utc, utc time, timestamp utc, datum,
        fecha, data, дата, 日付, 日期""",
    "updated": "updated, last updated, updated at, update time, updated time, last update, price date",
    "other-date": """acquired, date acquired, acquisition date, purchase date, date purchased, purchased,
        buy date, bought, date added, added, entry date, opened, open date, open time, open date time, since,
        entry time, created, created time, expiry, expiration, expiry date, maturity, unlock date,
        kaufdatum""",
    "trade": """txid, tx hash, txn hash, transaction hash, transaction id, transaction type, transaction kind,
        transaction date, trade id, trade type, trade price, trade time, order id, order no, order type,
        refid, proceeds, date sold, executed, filled, quantity transacted, sent amount, received amount,
        sent quantity, received quantity, buy amount, sell amount, amount sent, amount received, debit,
        operation, exit, exit price, exit time, exit date, close time, closed at, date closed, sell date""",
    "fee": "fee, fees, fee amount, fee currency, fee coin, fee asset, commission, comm fee, gebühr, gebühren",
    "margin": """leverage, liquidation price, liq price, liq px, unrealized pnl, unrealised pnl,
        unrealized profit, upl, lever, margin mode, margin type, initial margin""",
    "decimals": "decimals, token decimals, contract decimals",
    "term": "term, holding period, holding term, tax term",
}
_KNOWN = {
    folded(word): (role, rank)
    for role, words in _VOCABULARY.items()
    for rank, word in enumerate(words.split(","))
}
_LONGEST = 60


class Heading(NamedTuple):
    """`unit` is the currency that the heading names, as in Value (EUR)."""

    role: Role
    rank: int
    unit: str = ""


# Room for every cell that may be a heading, since each is tried in several code pages.
@lru_cache(maxsize=25_000)
def heading_of(cell: str) -> Heading | None:
    if "%" in cell or len(cell) > _LONGEST:
        return None
    word, sign = folded(cell), currency_in(cell, signs_only=True)
    readings = [(word.removesuffix("in"), sign), (word.removesuffix("us"), sign)] if sign else [(word, "")]
    for length in (3, 4, 5):
        for rest, unit in (
            (word[:-length].removesuffix("in"), word[-length:]),
            (word[length:], word[:length]),
        ):
            if rest in _KNOWN and is_quote(unit.upper()):
                readings.append((rest, unit.upper()))
    for rest, unit in readings:
        if rest not in _KNOWN:
            continue
        role, rank = _KNOWN[rest]
        if unit and role == "amount":
            return Heading("value", rank + len(_KNOWN), unit)
        if not unit or role in ("value", "price", "fee", "trade", "margin"):
            return Heading(role, rank, unit)
    return None


@dataclass(frozen=True)
class Headings:
    """The columns that each role could have, the likeliest first, and the currency that each names."""

    roles: Mapping[Role, list[int]]
    units: Mapping[int, str] = field(default_factory=dict)

    def all(self, *roles: Role) -> list[int]:
        return [column for role in roles for column in self.roles.get(role, [])]

    def first(self, *roles: Role) -> int | None:
        return next(iter(self.all(*roles)), None)

    @property
    def list_holdings(self) -> bool:
        """Whether they have both a coin and how much of it."""
        sizes = self.all("quantity", "contracts", "net", "amount", "free", "value")
        return bool(sizes and self.all("name", "label", "currency"))


def read_headings(cells: Sequence[str]) -> Headings:
    found = [(heading, column) for column, cell in enumerate(cells) if (heading := heading_of(cell))]
    # A value in money says more than the same value in bitcoin.
    found.sort(key=lambda one: (one[0].unit in ("BTC", "ETH"), one[0].rank, one[1]))
    roles = defaultdict(list)
    for heading, column in found:
        roles[heading.role].append(column)
    # A data frame is saved with no heading over its index, which then has the coins.
    if len(found) == len(cells) - 1 and not cells[0] and not roles.keys() & {"name", "label", "currency"}:
        roles["label"].append(0)
    return Headings(dict(roles), {column: heading.unit for heading, column in found if heading.unit})
