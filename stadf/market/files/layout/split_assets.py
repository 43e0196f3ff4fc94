"""Share a table's rows out among its assets, and name them."""

from collections import defaultdict
from pathlib import Path

from stadf.market.files.formats.grid import Entry
from stadf.market.files.layout.find_table import Table
from stadf.market.files.layout.headings import folded
from stadf.market.files.layout.price_columns import PriceColumns
from stadf.market.files.numbers import is_null
from stadf.market.files.records import FileError, listed, quoted

Assets = dict[str, tuple[PriceColumns, list[Entry]]]


def by_asset(table: Table, entries: list[Entry], layout: list[PriceColumns], symbols: int | None) -> Assets:
    if len(layout) > 1:
        if symbols is not None:
            raise FileError(
                f"it has assets under {table.name(symbols)}, and several columns of prices: "
                f"{table.names([one.close for one in layout])}. Choose one with --price-column."
            )
        return {one.name: (one, _while_listed(entries, one.close)) for one in layout}
    groups: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[entry.row.cell(symbols).upper()].append(entry)
    if symbols is not None and "" in groups:
        raise FileError(
            f"line {groups[''][0].row.line} names no asset under {table.name(symbols)}. "
            "Fill it in, or give another --symbol-column."
        )
    _refuse_twins(groups)
    return {name: (layout[0], own) for name, own in groups.items()}


def named(assets: Assets, table: Table, symbol: str | None, path: Path) -> Assets:
    if len(assets) == 1:
        stem = Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
        return {(symbol or stem).strip(): next(iter(assets.values()))}
    for name in assets:
        if table.grid.guessed_encoding and not name.isascii():
            raise FileError(f"the asset {quoted(name)} is in an unknown code page. Give --encoding.")
        if not name.isprintable():
            raise FileError(f"the asset {quoted(name)} has an unprintable character in its name. Remove it.")
    if symbol is None:
        return dict(sorted(assets.items()))
    if (name := symbol.strip().upper()) not in assets:
        raise FileError(
            f"it holds {listed(sorted(assets))}, but not {quoted(symbol)}. "
            "Give --symbol one of them, or leave it out to read them all."
        )
    return {name: assets[name]}


def _refuse_twins(groups: dict[str, list[Entry]]) -> None:
    """BTC-USD and BTC/USD that never share a day are one history, which must not be split in two."""
    first: dict[str, str] = {}
    for name, entries in groups.items():
        other = first.setdefault(folded(name), name)
        if other != name and {e.moment for e in entries}.isdisjoint(e.moment for e in groups[other]):
            raise FileError(
                f"{quoted(other)} on line {groups[other][0].row.line} and {quoted(name)} on line "
                f"{entries[0].row.line} look like one asset. Spell them alike, or more differently."
            )


def _while_listed(entries: list[Entry], close: int) -> list[Entry]:
    """Beside other assets, the blanks before an asset's first price and after its last are no fault."""
    priced = [n for n, entry in enumerate(entries) if not is_null(entry.row.cell(close))]
    return entries[priced[0] : priced[-1] + 1] if priced else []
