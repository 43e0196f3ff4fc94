"""Read a price file, step by step: bytes, grid, table, columns, dates, numbers, series."""

from collections import defaultdict
from datetime import datetime
from operator import attrgetter
from pathlib import Path
from statistics import median_high

from stadf.market.files import account
from stadf.market.files.body import price_rows
from stadf.market.files.checks import check_magnitudes, check_readable
from stadf.market.files.columns import Columns, price_columns, settle_open_and_close, symbol_column
from stadf.market.files.dates import read_dates
from stadf.market.files.days import are_midnights, on_one_clock
from stadf.market.files.delimited import text_grid
from stadf.market.files.grid import Row
from stadf.market.files.headings import folded
from stadf.market.files.numbers import decimal_mark, is_null
from stadf.market.files.options import ReadOptions
from stadf.market.files.records import FileError, PriceFile, listed, quoted
from stadf.market.files.series import Entry, Rules, build_series
from stadf.market.files.table import Table, clock_column, date_column, find_table
from stadf.market.files.unpack import load
from stadf.market.files.workbook import sheet_grids

Assets = dict[str, tuple[Columns, list[Entry]]]


def read_prices(path: Path, options: ReadOptions = ReadOptions()) -> PriceFile:  # noqa: B008 (frozen)
    """The assets of a CSV or xlsx file. Raises FileError rather than guess."""
    try:
        return _read(Path(path), options)
    except FileError as error:
        raise FileError(f"{path}: {error}") from error.__cause__


def _read(path: Path, options: ReadOptions) -> PriceFile:
    if options.symbol is not None and not (options.symbol.strip() and options.symbol.isprintable()):
        raise FileError(f"{quoted(options.symbol)} is no symbol. Give --symbol a name such as BTC.")
    table, dates = _open(path, options)
    layout = price_columns(table, dates, options.price_column)
    rows, skipped = price_rows(table, dates, [one.close for one in layout])
    prices = [column for one in layout for column in one.prices]
    symbols = symbol_column(table, rows, {dates, *prices}, options)
    others = [column for column in range(table.width) if column not in {dates, *prices}][:20]
    mark = options.decimal or decimal_mark(rows, prices, others, table.grid.separator)
    entries, stamps_end, about_dates = _entries(table, rows, dates, options)
    assets = _by_asset(table, entries, layout, symbols)
    if not table.headings and layout[0].open is not None:
        longest = max((own for _, own in assets.values()), key=len)
        layout = [settle_open_and_close(layout[0], [entry.row for entry in longest], mark)]
        assets = {name: (layout[0], own) for name, (_, own) in assets.items()}

    width = median_high(len(row.cells) for row in rows) if table.grid.separator else 0
    last = table.grid.rows[-1]
    cut = table.grid.ends_mid_line and len(last.cells) < width and _widths_agree(rows[:-1])
    rules = Rules(mark, stamps_end, bool(options.intraday), width, last.line if cut else None)
    series = [
        build_series(name, own, columns, rules)
        for name, (columns, own) in _named(assets, table, options.symbol, path).items()
    ]
    check_readable(series)
    if not options.decimal:
        check_magnitudes(series)

    empty = [one.symbol for one in series if not one.candles]
    sentences = [
        f"Read as {table.grid.origin}, with a decimal {mark}{'' if table.headings else ' and no headings'}.",
        *about_dates,
        account.columns_read(table, layout, symbols),
        account.unused_adjustment(table, layout, rows),
        "Each day's close is its last price." if options.intraday else "",
        account.lines_skipped(table.titles + skipped),
        f"Left out, with no positive price: {listed(empty)}." if empty else "",
    ]
    return PriceFile(tuple(one for one in series if one.candles), " ".join(filter(None, sentences)))


def _open(path: Path, options: ReadOptions) -> tuple[Table, int]:
    """The one table of prices in the file, and its column of dates."""
    data, is_workbook = load(path)
    grids = sheet_grids(data, options.sheet) if is_workbook else [text_grid(data, options.encoding)]
    found, errors = [], []
    for grid in sorted(grids, key=lambda grid: -len(grid.rows)):
        try:
            table = find_table(grid)
            dates = date_column(table, options.date_column)
            if len(grids) > 1 and len(table.body) < 3:
                price_columns(table, dates, options.price_column)
            found.append((table, dates))
        except FileError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else FileError("it has no visible sheet. Name one with --sheet.")
    if len(found) > 1:
        names = listed([quoted(table.grid.sheet or "") for table, _ in found])
        raise FileError(f"the sheets {names} all hold dated rows. Choose one with --sheet.")
    return found[0]


def _entries(
    table: Table, rows: list[Row], dates: int, options: ReadOptions
) -> tuple[list[Entry], bool, list[str]]:
    """The rows in order of time, whether their times end a period, and the sentences that say so."""
    cells = [row.cell(dates) for row in rows]
    source = table.name(dates)
    if (clocks := clock_column(table, dates)) is not None:
        cells = [f"{row.cell(dates).removesuffix('T00:00:00')} {row.cell(clocks)}".strip() for row in rows]
        source += f" and {table.name(clocks)}"
    lines: dict[str, int] = {}
    for cell, row in zip(cells, rows, strict=True):
        lines.setdefault(cell, row.line)
    moments, spelled = read_dates(lines, options.date_order)
    moments, about_clock = on_one_clock(moments, options.timezone)
    stamps_end = options.stamp == "end" if options.stamp else _stamps_end(table, dates, moments)
    sentences = [f"Dates from {source}, {spelled}.", about_clock]
    if stamps_end:
        sentences.append("A price at midnight was taken as the close of the day before (see --stamp).")
    entries = [Entry(moments[cell], row) for cell, row in zip(cells, rows, strict=True)]
    return sorted(entries, key=attrgetter("moment")), stamps_end, sentences


def _stamps_end(table: Table, dates: int, moments: dict[str, datetime]) -> bool:
    # CoinGecko dates each snapshot by the midnight at which it was taken.
    if table.headings and folded(table.headings[dates]) == "snappedat":
        return True
    if table.meanings[dates].role != "end":
        return False
    if are_midnights(moments.values()):
        raise FileError(
            f"the midnights under {table.name(dates)} could close the day they name or the day before. "
            "Give --stamp start for the day they name, or --stamp end for the day before."
        )
    return any(moment.time() == datetime.min.time() for moment in moments.values())


def _by_asset(table: Table, entries: list[Entry], layout: list[Columns], symbols: int | None) -> Assets:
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
    return {name: (layout[0], own) for name, own in groups.items()}


def _while_listed(entries: list[Entry], close: int) -> list[Entry]:
    """Beside other assets, the blanks before an asset's first price and after its last are no fault."""
    priced = [n for n, entry in enumerate(entries) if not is_null(entry.row.cell(close))]
    return entries[priced[0] : priced[-1] + 1] if priced else []


def _named(assets: Assets, table: Table, symbol: str | None, path: Path) -> Assets:
    if len(assets) == 1:
        stem = Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
        return {(symbol or stem).strip(): next(iter(assets.values()))}
    for name in assets:
        if table.grid.guessed_encoding and not name.isascii():
            raise FileError(f"the asset {quoted(name)} is in an unknown code page. Give --encoding.")
        if not name.isprintable():
            raise FileError(f"the asset {quoted(name)} has a control character in its name. Remove it.")
    if symbol is None:
        return dict(sorted(assets.items()))
    if (name := symbol.strip().upper()) not in assets:
        raise FileError(
            f"it holds {listed(sorted(assets))}, but not {quoted(symbol)}. "
            "Give --symbol one of them, or leave it out to read them all."
        )
    return {name: assets[name]}


def _widths_agree(rows: list[Row]) -> bool:
    return len({len(row.cells) for row in rows}) == 1
