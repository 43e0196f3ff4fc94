"""One row of a table, as a position."""

import math
import re
from functools import lru_cache
from itertools import chain

from stadf.market.files.dates.parse_cell import is_bare_number, is_date
from stadf.market.files.formats.grid import GridRow
from stadf.market.files.layout.headings import folded
from stadf.market.files.numbers import is_null
from stadf.market.files.options import DecimalMark
from stadf.market.full_names import ticker_of
from stadf.market.holdings.amounts import amount, bare, bare_money, currency_in, decimal_mark
from stadf.market.holdings.columns import HoldingsColumns
from stadf.market.holdings.derivatives import sized
from stadf.market.holdings.labels import SIDES, is_debt, is_total
from stadf.market.holdings.layout import Layout
from stadf.market.holdings.records import DoubtReason, HoldingsError, Position
from stadf.market.holdings.written_names import BRACKETED, name_in
from stadf.market.names import base_of, coin_of

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)")
_LONGEST_NAME = 100
_FEWEST_RAW_DIGITS = 6


class RowReader:
    """Sorts a table's rows into `remarks`, labelled `totals` and `holdings`, and reads each of the last."""

    def __init__(self, table: Layout, columns: HoldingsColumns) -> None:
        self._table, self._columns = table, columns
        self._counts = columns.held + columns.owed
        self._sizes = self._counts + ([] if columns.value is None else [columns.value])
        self._counted = bool(set(columns.held) & set(table.headings.all("contracts")))
        self._margined = _is_margined(table, columns)
        self._books: dict[str, str] = {}
        self.remarks: list[GridRow] = []
        self.totals: list[GridRow] = []
        self.holdings: list[GridRow] = []
        for row in table.body:
            self._place_of(row).append(row)
        self._refuse_shifted_rows()
        self._refuse_smallest_units()
        self._mark = self._decimal_mark()

    def book_of(self, row: GridRow) -> str:
        """The book's cell, spelled as it first was."""
        cell = row.cell(self._columns.book)
        if cell not in self._books:
            name = " ".join(cell.split())
            self._books[cell] = self._books.setdefault(name.casefold(), name)
        return self._books[cell]

    def total_of(self, row: GridRow) -> float | None:
        return amount(bare_money(row.cell(self._columns.value)), self._mark)

    def position(self, row: GridRow) -> tuple[Position, DoubtReason | None]:
        """The name may be empty, since a total need have none. Raises HoldingsError."""
        columns, written = self._columns, self._written(row)
        if len(written) > _LONGEST_NAME or not written.isprintable():
            raise HoldingsError(
                f"line {row.line} names no coin. Give it one, such as BTC, or remove the line."
            )
        name = name_in(written)
        kinds = [row.cell(column).casefold() for column in columns.kinds]
        quantity, value = self._signed(row, written, kinds, *self._quantity_and_value(row, name))
        currency, price = self._currency_and_price(row)
        position = Position(
            name,
            quantity,
            value,
            currency,
            price=price,
            book=self.book_of(row),
            line=row.line,
            written=written,
        )
        cell = row.cell(columns.multiplier)
        multiplier = (
            None if is_null(cell) else abs(self._number(bare(cell, *_units(name)), "contract size", row))
        )
        return sized(
            position, kinds=kinds, multiplier=multiplier, counted=self._counted, margined=self._margined
        )

    def _written(self, row: GridRow) -> str:
        for column in self._columns.names:
            if cell := row.cell(column):
                return " ".join(cell.split())
        return ""

    def _place_of(self, row: GridRow) -> list[GridRow]:
        name = self._written(row)
        if _COMMENT.match(row.cells[0]):
            return self.remarks
        if is_total(name) or (not name and any(map(is_total, row.cells))):
            return self.totals
        if row.cells.count("") == len(row.cells) - 1 and _is_sentence("".join(row.cells)):
            return self.remarks
        if all(is_null(row.cell(column)) for column in self._sizes):
            return self.holdings if name else self.remarks
        return self.holdings

    def _refuse_shifted_rows(self) -> None:
        """A separator inside a cell moves the later cells on, perhaps only into a blank one at the end."""
        table, width = self._table, len(self._table.top.cells)
        lengths = {len(row.cells) for row in self.holdings}
        spare = width - 1 in table.unknown and len(self.holdings) == 1
        for row in self.holdings if table.separator and max(lengths, default=0) > width else []:
            pushed = len(row.cells) > width and row.cells[width - 1] and (width in lengths or spare)
            if pushed or any(row.cells[width:]):
                raise HoldingsError(
                    f"line {row.line} has more cells than the headings. Quote a number that holds a comma, "
                    "or remove the extra cells."
                )

    def _refuse_smallest_units(self) -> None:
        """A chain counts in whole numbers of a coin's smallest unit, and gives the decimals beside them."""
        decimals = self._table.headings.first("decimals")
        if decimals is None or not self._columns.held:
            return
        counts = [(row, row.cell(self._columns.held[0])) for row in self.holdings]
        for row, count in [] if any("." in count or "," in count for _, count in counts) else counts:
            if len(count) >= _FEWEST_RAW_DIGITS and row.cell(decimals).strip("0"):
                raise HoldingsError(
                    f"the quantity on line {row.line} may count the coin's smallest unit, as a column of "
                    "decimals stands beside it. Give it in whole coins, and remove that column."
                )

    def _decimal_mark(self) -> DecimalMark:
        columns, rows = self._columns, self.holdings
        counts = (
            (row.line, bare(cell, *_units(self._written(row))))
            for row in rows
            for column in self._counts
            if (cell := row.cell(column))
        )
        values = ((row.line, bare_money(row.cell(columns.value))) for row in rows)
        prices = ((row.line, bare_money(row.cell(columns.price))) for row in rows)
        return decimal_mark(chain(counts, values), prices, self._table.separator)

    def _number(self, cell: str, role: str, row: GridRow) -> float:
        number = amount(cell, self._mark)
        if number is None or currency_in(cell):
            raise HoldingsError(
                f"the {role} on line {row.line} is not a plain number. Write it in digits alone."
            )
        return number

    def _counts_in(self, row: GridRow, columns: list[int], name: str) -> list[float]:
        counts = []
        for column in columns:
            cell = bare(row.cell(column), *_units(name))
            # Among the parts of a balance, a blank is nothing, but N/A is an amount that is not known.
            if not is_null(cell) or (self._counts[1:] and any(map(str.isalpha, cell))):
                counts.append(self._number(cell, "quantity", row))
        return counts

    def _quantity_and_value(self, row: GridRow, name: str) -> tuple[float | None, float | None]:
        held = self._counts_in(row, self._columns.held, name)
        owed = self._counts_in(row, self._columns.owed, name)
        cell = bare_money(row.cell(self._columns.value))
        value = None if is_null(cell) else self._number(cell, "value", row)
        if not (held or owed) and value is None:
            raise HoldingsError(
                f"line {row.line} has neither a quantity nor a value. Give it one, separated as the headings "
                "are, or remove the line."
            )
        quantity = math.fsum([*held, *(-abs(debt) for debt in owed)]) if held or owed else None
        # Nothing says whether the value is before or after the debt.
        return quantity, None if any(owed) else value

    def _signed(
        self, row: GridRow, written: str, kinds: list[str], quantity: float | None, value: float | None
    ) -> tuple[float | None, float | None]:
        sides = [SIDES.get(row.cell(column).casefold()) for column in self._columns.sides]
        if None in sides:
            raise HoldingsError(f"the side on line {row.line} is neither long nor short. Write one of them.")
        side = next(filter(None, sides), 0)
        remark = BRACKETED.fullmatch(written) if written.endswith(")") else None
        if side < 0 or "sell" in kinds or any(map(is_debt, kinds)) or (remark and is_debt(remark[2])):
            return quantity and -abs(quantity), value and -abs(value)
        if value and quantity and quantity < 0 < value:
            return quantity, -value
        if value and quantity and value < 0 < quantity:
            raise HoldingsError(
                f"line {row.line} has a negative value but a positive quantity. Give both one sign."
            )
        return quantity, value

    def _currency_of(self, row: GridRow, column: int | None) -> str:
        if column is None:
            return ""
        return currency_in(row.cell(column)) or self._table.headings.units.get(column, "")

    def _currency_and_price(self, row: GridRow) -> tuple[str, float | None]:
        """A price in another currency than the value's is left out."""
        columns = self._columns
        stated = row.cell(columns.currency)
        stated = (
            "" if is_null(stated) else stated.upper() if stated.isalnum() else currency_in(stated) or stated
        )
        of_value, of_price = self._currency_of(row, columns.value), self._currency_of(row, columns.price)
        currency = of_value or stated or of_price
        price = amount(bare_money(row.cell(columns.price)), self._mark)
        return currency, price if price and price > 0 and (of_price or stated) in ("", currency) else None


@lru_cache(maxsize=16_384)
def _units(written: str) -> tuple[str, ...]:
    """How a quantity of this name may spell its unit."""
    name = name_in(written[:_LONGEST_NAME])
    return base_of(name), ticker_of(name) or coin_of(name.upper())


def _is_sentence(cell: str) -> bool:
    if is_date(cell) and not is_bare_number(cell):
        return True
    # "BTC 1.5" and "ETH;2" are holdings separated unlike the rest, which must not vanish.
    return len(re.findall(r"[^\W\d]{2,}", cell)) > 2 and not re.search(r"[;|\t]|,\d", cell)


def _is_margined(table: Layout, columns: HoldingsColumns) -> bool:
    """Whether the table has the headings of a venue's open contracts."""
    sized_so = any(folded(table.top.cells[column]) in ("size", "positionamt") for column in columns.held)
    margins = [folded(table.top.cells[column]) for column in table.headings.all("margin")]
    return any(not heading.startswith("unreal") for heading in margins) or (sized_so and bool(columns.sides))
