"""JSON to a grid: records, candles, or columns, bare or inside an API's reply."""

import json
import re
from typing import Any

from stadf.decoding import decode_marked
from stadf.market.files.dates.parse_cell import is_date
from stadf.market.files.formats.grid import Grid, GridRow, cell_of
from stadf.market.files.formats.limits import check_cells, check_columns, check_rows, check_size
from stadf.market.files.records import FileError, listed, quoted

JSON_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])')

_LONGEST_PREFIX = 200
_CCXT = ["timestamp", "open", "high", "low", "close", "volume"]
_COINGECKO = {"prices": "price", "market_caps": "market_cap", "total_volumes": "total_volume"}

#: Headings, which may be none, and rows of values.
_Table = tuple[list[str], list[list[Any]]]


def json_grid(data: bytes, stamp_given: bool) -> Grid | None:
    """None if the data are not JSON. A row's line is its number, from 1."""
    text = (decode_marked(data) or (data.decode("latin-1"),))[0]
    if not JSON_START.match(text):
        return None
    # Each row is a list or a record, inside at least one more.
    check_rows(text.count("[") + text.count("{") - 1)
    check_cells(text.count(","))
    try:
        document = _parsed(text)
        table = _coingecko(document, stamp_given) or _table(document)
        grid = table and _grid(*table)
    except RecursionError:
        raise FileError("its JSON is nested too deeply. Give a plain list of records.") from None
    if not grid:
        raise FileError(
            f"it is JSON with no prices in it: {quoted(text.strip())}. "
            "Give a list of records, or of candles as ccxt gives them."
        )
    return grid


def _grid(headings: list[str], records: list[list[Any]]) -> Grid:
    check_rows(len(records))
    check_columns(max(map(len, [headings, *records])))
    rows = [GridRow(line, [cell_of(value) for value in record]) for line, record in enumerate(records, 1)]
    return Grid([row for row in (GridRow(0, headings), *rows) if any(row.cells)], "JSON")


def _parsed(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            # One record to a line. Joined so that an error keeps its line number.
            return json.loads("[" + re.sub(r"(?<=[}\]])(?=[^\S\n]*\n\s*[{\[])", ",", text) + "]")
    except ValueError as error:
        place = f" on line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise FileError(f"its JSON is broken or cut off{place}. Download or save it again.") from None


def _coingecko(document: Any, stamp_given: bool) -> _Table | None:
    """Lists of times and values. Its heading in CSV tells the later steps that a time ends a day."""
    lists = document if isinstance(document, dict) else {}
    pairs = {key: lists[key] for key in _COINGECKO if _all(lists.get(key), list)}
    if "prices" not in pairs or any(len(pair) != 2 for found in pairs.values() for pair in found):
        return None
    if len(pairs) == 1 and not stamp_given:
        raise FileError(
            "it may be part of CoinGecko's JSON, which dates a close by the day after. "
            "Give --stamp end if it is, or --stamp start if each price has its own day."
        )
    values = {key: {str(moment): value for moment, value in found} for key, found in pairs.items()}
    others = [key for key in pairs if key != "prices"]
    rows = [[at, price, *(values[key].get(str(at)) for key in others)] for at, price in pairs["prices"]]
    return ["snapped_at", *(_COINGECKO[key] for key in pairs)], rows


def _table(node: Any) -> _Table | None:
    if _all(node, dict):
        return _records(node)
    if _all(node, list):
        return (_CCXT if _are_ccxt_candles(node) else []), node
    if not isinstance(node, dict) or not node:
        return None
    check_rows(len(node))
    if _all(node.get("data"), list) and isinstance(node.get("columns"), list):
        headings = [str(name) for name in node["columns"]]
        if not isinstance(index := node.get("index"), list):
            return headings, node["data"]
        return ["", *headings], [[label, *row] for label, row in zip(index, node["data"], strict=False)]
    if all(map(is_date, node)) or (all(key.isdigit() for key in node) and _all([*node.values()], dict)):
        return _records([{"": key} | (v if isinstance(v, dict) else {"value": v}) for key, v in node.items()])
    if _all([*node.values()], dict) and all(map(_is_column, node.values())):
        labels = dict.fromkeys(label for column in node.values() for label in column)
        check_cells(len(labels) * len(node))
        return ["", *node], [[label, *(column.get(label) for column in node.values())] for label in labels]
    columns = {key: v for key, v in node.items() if isinstance(v, list) and v and _is_flat(v)}
    if len(columns) > 1 and len({len(column) for column in columns.values()}) == 1:
        check_rows(max(map(len, columns.values())))
        return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
    return _inner(node)


def _inner(node: dict[str, Any]) -> _Table | None:
    """The one table in a reply, or the tables of several assets under their names."""
    tables = {key: table for key, value in node.items() if (table := _table(value)) and _is_dated(table)}
    if len(tables) < 2:
        return next(iter(tables.values()), None)
    (headings, _), *others = tables.values()
    if any(other != headings for other, _ in others):
        raise FileError(
            f"its JSON holds several tables: {listed([*map(quoted, tables)])}. Save each in its own file."
        )
    check_size(sum(len(key) * len(own) for key, (_, own) in tables.items()))
    rows = [[key, *row] for key, (_, own) in tables.items() for row in own]
    return ["symbol", *headings] if headings else [], rows


def _records(records: list[dict[str, Any]]) -> _Table:
    flat = [_flattened(record) for record in records]
    headings = list(dict.fromkeys(key for record in flat for key in record))
    check_cells(len(headings) * len(flat))
    return headings, [[record.get(key) for key in headings] for record in flat]


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flattened(value, f"{prefix}{key} "[-_LONGEST_PREFIX:])
        else:
            flat[prefix + key] = value
    return flat


def _are_ccxt_candles(rows: list[list[Any]]) -> bool:
    """Exchanges' own candles have other orders, which their values have to show."""
    if any(len(row) != 6 or not isinstance(row[0], int | float) for row in rows):
        return False
    full = [row[1:5] for row in rows if _all(row[1:5], int | float)]
    return sum(prices[1] == max(prices) and prices[2] == min(prices) for prices in full) >= 0.8 * len(full)


def _all(node: Any, kind: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, kind) for item in node)


def _is_flat(values: list[Any]) -> bool:
    return not any(isinstance(value, list | dict) for value in values)


def _is_column(node: dict[str, Any]) -> bool:
    return _is_flat([*node.values()]) and all(key.isdigit() or is_date(key) for key in node)


def _is_dated(table: _Table) -> bool:
    return any(is_date(cell_of(value)) for row in table[1][:3] for value in row)
