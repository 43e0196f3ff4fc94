"""Find the table in a file of holdings: its encoding, its separator and what each column holds."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from stadf.decoding import decode_marked
from stadf.market.files.formats.archives import load
from stadf.market.files.formats.delimited import packed_lines
from stadf.market.files.formats.grid import GridRow, tidy
from stadf.market.files.formats.xlsx import sheet_grids
from stadf.market.files.layout.headings import folded
from stadf.market.holdings.amounts import currency_in
from stadf.market.holdings.records import HoldingsError

# Within a role, an earlier heading wins over a later one.
_VOCABULARY = {
    "name": """symbol, ticker, pair, asset, coin, token, instrument, market, crypto, cryptocurrency,
        coin symbol, asset symbol, coins, assets, symbole, simbolo, münze, kryptowährung, moneda, moeda,
        actif, activo, ativo, тикер, монета, актив, 銘柄, 币种, 코인, name, coin name, asset name""",
    "quantity": """quantity, qty, units, menge, anzahl, stück, stückzahl, quantité, cantidad, quantidade,
        quantità, aantal, ilość, количество, 数量, 수량""",
    "value": """value, market value, current value, total value, position value, notional, exposure, wert,
        marktwert, valeur, valor, valore, waarde, wartość, стоимость, 評価額, 价值, 평가금액""",
    # A quantity, unless a currency or a column of quantities beside it shows it to be a value.
    "amount": "amount, total, balance, total balance, holdings, holding, position, size, bestand",
    "currency": "currency, ccy, quote, quote currency, value currency, währung, devise, valuta, валюта",
    "side": "side, direction, long short, position side",
}
_KNOWN = {
    folded(word): (role, rank)
    for role, words in _VOCABULARY.items()
    for rank, word in enumerate(words.split(","))
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "cp949")
_MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class Layout:
    """`unit` is the currency in the heading of the values. A workbook has no separator."""

    headings: GridRow
    body: list[GridRow]
    separator: str | None
    name: int
    quantity: int | None
    value: int | None
    currency: int | None
    side: int | None
    unit: str


def find_layout(path: Path) -> Layout:
    data, is_workbook = load(path)
    if is_workbook:
        found = [layout for grid in sheet_grids(data, None) if (layout := _layout(grid.rows, None))]
        if found[1:]:
            raise HoldingsError("several of its sheets list holdings. Keep one, or hide the others.")
        layout = found[0] if found else None
    elif data.strip():
        layout = next(filter(None, (_layout(*table) for table in _tables(data))), None)
        if layout and decode_marked(data) is None:
            _refuse_garbled_names(layout)
    else:
        raise HoldingsError("it is empty. Give it the headings coin and quantity, or remove it.")
    if layout is None:
        raise HoldingsError(
            "no line has the headings that are needed. Head one column coin or asset, "
            "and another quantity or value."
        )
    return layout


def _refuse_garbled_names(layout: Layout) -> None:
    """Plain headings read the same in every code page, so they do not settle how a name is spelled."""
    if "".join(layout.headings.cells).isascii():
        for row in layout.body:
            if not row.cell(layout.name).isascii() and (row.cell(layout.quantity) or row.cell(layout.value)):
                raise HoldingsError(
                    f"the name on line {row.line} is in an unknown encoding. Save it as UTF-8."
                )


def _tables(data: bytes) -> Iterator[tuple[list[GridRow], str]]:
    """Every way to read the text. The right one is that in which the headings make sense."""
    marked = decode_marked(data)
    for text in [marked[0]] if marked else (data.decode(page, "replace") for page in _CODE_PAGES):
        for separator in "\t;|, ":
            rows = _rows(text, separator)
            yield rows, separator
            if lines := packed_lines(rows):
                yield from ((_rows(lines, inner), inner) for inner in "\t;|,")


def _rows(text: str, separator: str) -> list[GridRow]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for record in reader:
            # A lone cell may be a whole line, whose own quotes are still needed.
            cells = [tidy(cell) for cell in record] if any(record[1:]) else [cell.strip() for cell in record]
            if any(cells):
                rows.append(GridRow(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise HoldingsError(f"line {line} is not a row of a table. Save the file as CSV or .xlsx.") from None
    return rows


def _layout(rows: list[GridRow], separator: str | None) -> Layout | None:
    for at, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        ranked = sorted(
            (*found, column) for column, cell in enumerate(row.cells) if (found := _meaning(cell))
        )
        best = {role: column for role, _, column in reversed(ranked)}
        if "name" not in best and "currency" in best:
            # Exchanges call a coin a currency.
            best["name"] = best.pop("currency")
        if "amount" in best:
            column = best["amount"]
            priced = any(currency_in(below.cell(column), signs_only=True) for below in rows[at + 1 :])
            best.setdefault("value" if priced or "quantity" in best else "quantity", column)
        if "name" in best and ("quantity" in best or "value" in best):
            for role in ("quantity", "value"):
                if role in best and row.cells.count(row.cells[best[role]]) > 1:
                    raise HoldingsError(f"line {row.line} has two columns headed {role}. Keep one.")
            columns = (best.get(role) for role in ("quantity", "value", "currency", "side"))
            quantity, value, currency, side = columns
            unit = currency_in(row.cell(value))
            return Layout(row, rows[at + 1 :], separator, best["name"], quantity, value, currency, side, unit)
    return None


def _meaning(heading: str) -> tuple[str, int] | None:
    if "%" in heading or len(heading) > 60:
        return None
    unit = currency_in(heading)
    words = re.findall(r"[^\W_]+", heading)
    rest = [word for word in words if not (unit and word.upper() in (unit, "IN"))]
    role, rank = _KNOWN.get(folded("".join(rest)), ("", 0))
    if unit and role in ("amount", "value"):
        return "value", rank + (len(_KNOWN) if role == "amount" else 0)
    return (role, rank) if role and not unit else None
