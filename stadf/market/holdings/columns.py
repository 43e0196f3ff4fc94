"""Choose the column for each part of a position, by its heading and by the cells below it."""

import math
from dataclasses import dataclass

from stadf.market.files.formats.grid import GridRow
from stadf.market.files.layout.headings import folded
from stadf.market.files.numbers import is_null, is_number, number
from stadf.market.full_names import TICKERS, ticker_of
from stadf.market.holdings.amounts import bare, currency_in
from stadf.market.holdings.labels import SIDES, could_be_ticker, is_debt, is_total, says_debt
from stadf.market.holdings.layout import Layout
from stadf.market.holdings.records import Doubt, DoubtReason, HoldingsError
from stadf.market.names import is_currency, is_quote

_SAMPLE_ROWS = 1000


@dataclass(frozen=True, kw_only=True)
class HoldingsColumns:
    """A quantity is the sum of `held` less the sum of `owed`. The first filled of `names` is the coin."""

    names: list[int]
    held: list[int]
    owed: list[int]
    value: int | None
    price: int | None
    currency: int | None
    multiplier: int | None
    sides: list[int]
    kinds: list[int]
    book: int | None
    doubts: list[Doubt]

    def described(self, top: GridRow) -> dict[str, str]:
        """The headings that were taken for each part."""
        parts: dict[str, list[int] | list[int | None]] = {
            "coin": self.names[:1],
            "quantity": self.held,
            "debt": self.owed,
            "value": [self.value],
            "price": [self.price],
            "currency": [self.currency],
            "contract size": [self.multiplier],
            "side": self.sides,
            "book": [self.book],
        }
        found = {part: " + ".join(map(top.cell, columns)) for part, columns in parts.items()}
        return {part: headings for part, headings in found.items() if headings}


def choose_columns(table: Layout) -> HoldingsColumns:
    headings = table.headings
    names, currency = _names_and_currency(table)
    held, value, reasons = _held_and_value(table, names[0])
    for role, column in (("quantity", next(iter(held), None)), ("value", value)):
        if column is not None and table.top.cells.count(table.top.cells[column]) > 1:
            raise HoldingsError(f"line {table.top.line} has two columns headed {role}. Keep one.")
    if value is None and _may_be_money(table, held, names[0], currency):
        reasons.append("amount-or-money")
    debts = [] if headings.all("net") or not held else _numeric(table, headings.all("debt"))[:1]
    sides = headings.all("side") or [column for column in table.unknown if _holds_sides(table, column)]
    if table.body and held and held == headings.all("free")[:1] and not headings.all("debt"):
        reasons.append("free-only")
    # Under a heading such as position, words say what kind of position it is.
    worded = [column for column in headings.all("amount") if column not in (*held, value)]
    worded = [column for column in worded if not _numeric(table, [column])]
    return HoldingsColumns(
        names=names,
        held=held,
        owed=debts and debts + headings.all("interest")[:1],
        value=value,
        price=headings.first("price"),
        currency=currency,
        multiplier=headings.first("multiplier"),
        sides=sides,
        kinds=headings.all("kind") + worded,
        book=headings.first("book"),
        doubts=[Doubt(table.top.line, reason) for reason in reasons] + _unread_debts(table, sides, debts),
    )


def _names_and_currency(table: Layout) -> tuple[list[int], int | None]:
    headings = table.headings
    names, currency = headings.all("name", "label"), headings.first("currency")
    if not headings.all("name"):
        names = [column for column in table.unknown if _holds_tickers(table, column)][:1] + names
    # Exchanges call a coin a currency, and may have a name beside it that is the account's.
    if currency is not None and not headings.all("name"):
        codes = {cell.upper() for cell in table.words[currency] if cell.isalnum()}
        valued = headings.all("value", "price")
        if (
            not names
            or _name_one_coin(table, names[0], currency)
            or not all(map(is_quote if valued else is_currency, codes))
        ):
            return [currency, *names], next(iter(headings.all("currency")[1:]), None)
    return names, currency


def _name_one_coin(table: Layout, name: int, currency: int) -> bool:
    """As Bitcoin and BTC do. The currency is then the row's coin, and not that of its value."""
    pairs = {(row.cell(name), row.cell(currency).upper()) for row in table.body[:_SAMPLE_ROWS]}
    return any(
        code in (ticker_of(label), *label.upper().split()) for label, code in pairs if not is_currency(code)
    )


def _held_and_value(table: Layout, name: int) -> tuple[list[int], int | None, list[DoubtReason]]:
    headings = table.headings
    value, free, locked = headings.first("value"), headings.all("free")[:1], headings.all("locked")
    locked = _numeric(table, locked)
    stated = headings.all("net", "quantity", "contracts")[:1]
    amounts = _numeric(table, headings.all("amount")) or ([] if stated or free else headings.all("amount"))
    money = [column for column in amounts if _is_money(table, column, name)]
    amounts = [column for column in amounts if column not in money]
    if stated and not (free or locked):
        money, amounts = money + amounts, []
    value = next(iter(money), None) if value is None else value
    wholes = stated + amounts
    if not wholes:
        return free and free + locked, value, []
    if headings.all("net"):
        return stated, value, []
    if locked:
        held, reasons = _with_locked(table, wholes, free, locked)
        return held, value, reasons
    if len(amounts) > 1 and not stated:
        held, reasons = _one_of_two(table, amounts[0], amounts[1], value)
        return held, value, reasons
    return wholes[:1], value, []


def _with_locked(
    table: Layout, wholes: list[int], free: list[int], locked: list[int]
) -> tuple[list[int], list[DoubtReason]]:
    """Some venues count what is locked in the balance, and others beside it."""
    totals = [column for column in wholes if "total" in folded(table.top.cells[column])]
    if totals or free:
        return (totals or wholes)[:1], []
    pairs = list(zip(_sizes(table, wholes[:1]), _sizes(table, locked), strict=True))
    if any(part > whole for whole, part in pairs):
        return wholes[:1] + locked, []
    return wholes[:1], ["locked-apart"] if any(part for _, part in pairs) else []


def _one_of_two(
    table: Layout, one: int, other: int, value: int | None
) -> tuple[list[int], list[DoubtReason]]:
    """Of two headings such as amount and balance, the quantity is that which the price turns into money."""
    first, second = _sizes(table, [one]), _sizes(table, [other])
    prices = _sizes(table, table.headings.all("price")[:1])
    values = [] if value is None else [_sizes(table, [value])]
    for column, own, rival in ((one, first, second), (other, second, first)):
        for worth in (rival, *values):
            rows = [
                (size * price, money) for size, price, money in zip(own, prices, worth, strict=True) if price
            ]
            if rows and all(math.isclose(*row, rel_tol=0.02) for row in rows):
                return [column], []
    return [one], [] if first == second else ["two-amounts"]


def _sizes(table: Layout, columns: list[int]) -> list[float]:
    """The sum of these columns in the first rows, read roughly, since the decimal mark is not yet known."""
    rows = ([bare(row.cell(column)) for column in columns] for row in table.body[:_SAMPLE_ROWS])
    return [sum(abs(number(cell, "point") or number(cell, "comma") or 0) for cell in row) for row in rows]


def _numeric(table: Layout, columns: list[int]) -> list[int]:
    """Those with a number in them. A column headed staked or position may hold words."""
    rows = table.body[:_SAMPLE_ROWS]
    starts = {column: (row.cell(column).partition(" ")[0] for row in rows) for column in columns}
    return [column for column in columns if any(map(is_number, starts[column]))]


def _is_money(table: Layout, column: int, name: int) -> bool:
    """Whether every amount has a currency's sign. Cash has one even as a quantity, so it proves nothing."""
    signs = [
        (currency_in(row.cell(column), signs_only=True), row.cell(name).upper())
        for row in table.body[:_SAMPLE_ROWS]
        if not is_null(row.cell(column)) and row.cell(name) and not is_total(row.cell(name))
    ]
    return all(sign for sign, _ in signs) and any(sign != coin for sign, coin in signs)


def _may_be_money(table: Layout, held: list[int], name: int, currency: int | None) -> bool:
    """Whether a currency column has nothing to describe but an amount."""
    if currency is None or table.headings.all("price") or held[0] not in table.headings.all("amount"):
        return False
    return any(row.cell(currency).upper() not in ("", row.cell(name).upper()) for row in table.body)


def _unread_debts(table: Layout, sides: list[int], debts: list[int]) -> list[Doubt]:
    """Where a column that was not read speaks of a debt, in its heading or in a cell."""
    unread = [column for column in table.unknown + table.headings.all("account") if column not in sides]
    marked = [column for column in unread if any(map(says_debt, table.words[column]))]
    lines = [row.line for row in table.body if any(says_debt(row.cell(column)) for column in marked)]
    doubts = [Doubt(line, "maybe-debt") for line in lines]
    if not debts and not table.headings.all("net"):
        headed = [
            column for column in unread + table.headings.all("debt") if is_debt(table.top.cells[column])
        ]
        if any(_sizes(table, headed)):
            doubts.append(Doubt(table.top.line, "maybe-debt"))
    return doubts


def _holds_tickers(table: Layout, column: int) -> bool:
    words = table.words[column]
    coins = [word for word in words if word.upper() in TICKERS and not is_quote(word.upper())]
    return 5 * len(coins) >= len(words) > len(table.body) / 2 and all(map(could_be_ticker, words))


def _holds_sides(table: Layout, column: int) -> bool:
    words = table.words[column]
    return bool(words & {"short", "liability"}) and words <= SIDES.keys()
