"""Turn the size of a contract into coins, or into money if the contract is inverse."""

import math
from dataclasses import replace

from stadf.market.contracts import Contract, contract_of, split_pair
from stadf.market.holdings.records import DoubtReason, Position
from stadf.market.names import coin_of, is_currency

# The dollars in one inverse contract, on the venues that count them in lots.
_BITCOIN_LOT, _OTHER_LOT = 100, 10


def sized(
    position: Position, *, kinds: list[str], multiplier: float | None, counted: bool, margined: bool
) -> tuple[Position, DoubtReason | None]:
    """The row in coins or in money, and a doubt if its own figures do not confirm that.

    `counted` says that the heading counts contracts, and `margined` that the table is one of open contracts.
    """
    contract = contract_of(position.name) or _implied(position, kinds, margined or counted)
    size = position.quantity
    if size is not None and multiplier:
        position = replace(position, quantity=size * multiplier)
    if contract is None:
        return position, None
    if contract.kind == "option":
        return replace(position, quantity=size, contract="option"), None
    in_lots = (contract.in_lots or counted) and not multiplier
    if _is_in_dollars(position) or (contract.kind == "inverse" and not _is_in_coins(position)):
        return _inverse(position, contract, in_lots=in_lots, stated=bool(multiplier))
    position = replace(position, contract="future")
    if not in_lots or not position.quantity or _is_in_coins(position):
        return position, None
    if position.value is None:
        return position, "contract-size"
    return replace(position, quantity=position.value / position.price if position.price else None), None


def _implied(position: Position, kinds: list[str], margined: bool) -> Contract | None:
    """The contract of a row whose name, such as BTCUSD, could also be a pair of coins."""
    if not (kinds or margined or position.price):
        return None
    base, quote = split_pair(position.name.upper())
    if {"option", "options"}.intersection(kinds):
        return Contract("option", base, quote)
    if "inverse" in kinds or (quote == "USD" and _is_in_dollars(position)):
        return Contract("inverse", base, "USD")
    if not margined:
        return None
    return Contract("inverse" if position.name.upper() == f"{base}USD" else "future", base, quote)


def _is_in_coins(position: Position) -> bool:
    size, price, value = position.quantity, position.price, position.value
    return bool(size and price and value and _near(size * price, value))


def _is_in_dollars(position: Position) -> bool:
    size, price, value = position.quantity, position.price, position.value
    return bool(size and price and value and _near(size / price, value) and not _is_in_coins(position))


def _near(one: float, other: float) -> bool:
    """Loosely, since a venue may value a position at its entry."""
    return math.isclose(abs(one), abs(other), rel_tol=0.25)


def _inverse(
    position: Position, contract: Contract, *, in_lots: bool, stated: bool
) -> tuple[Position, DoubtReason | None]:
    size, price, value = position.quantity, position.price, position.value
    doubt: DoubtReason | None = None
    currency = "USD"
    if size is not None and (stated or not size or _is_in_dollars(position)):
        money = size
    elif value is not None and is_currency(position.currency) and position.currency:
        money, currency = value, position.currency
    elif value is not None and price and (size or position.currency):
        money = value * price
        lots = (1, _OTHER_LOT, _BITCOIN_LOT)
        if size and not position.currency and not any(_near(size * lot, money) for lot in lots):
            money, doubt = value, None if _near(size, value) else "inverse-size"
    elif size is not None:
        lot = _BITCOIN_LOT if coin_of(contract.base) == "BTC" else _OTHER_LOT
        money, doubt = size * (lot if in_lots and contract.in_lots else 1), "inverse-size"
    else:
        money, currency = value or 0.0, position.currency or "USD"
        doubt = None if position.currency else "inverse-size"
    own_price = price if currency == "USD" else None
    return replace(
        position, quantity=None, value=money, currency=currency, price=own_price, contract="inverse"
    ), doubt
