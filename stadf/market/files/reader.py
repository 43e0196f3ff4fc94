"""Read a price file, step by step: bytes, grid, table, columns, dates, numbers, series."""

from pathlib import Path
from statistics import median_high

from stadf.market.files import describe_reading
from stadf.market.files.dates.order_rows import date_column, dated_rows, refuse_rival_dates
from stadf.market.files.dates.rewrite_column import respelled
from stadf.market.files.dates.serial_numbers import origin_of
from stadf.market.files.formats.archives import load
from stadf.market.files.formats.arrow import arrow_grid
from stadf.market.files.formats.delimited import text_grid
from stadf.market.files.formats.grid import Grid, GridRow
from stadf.market.files.formats.json_tables import json_grid
from stadf.market.files.formats.xlsx import sheet_grids
from stadf.market.files.layout.data_rows import price_rows
from stadf.market.files.layout.find_table import Table, find_table
from stadf.market.files.layout.price_columns import price_columns, settle_open_and_close, symbol_column
from stadf.market.files.layout.split_assets import by_asset, named
from stadf.market.files.numbers import decimal_mark
from stadf.market.files.options import ReadOptions
from stadf.market.files.records import FileError, PriceFile, listed, quoted
from stadf.market.files.sanity_checks import check_closes, check_magnitudes, check_readable
from stadf.market.files.to_candles import Rules, build_series


def read_prices(path: Path, options: ReadOptions = ReadOptions()) -> PriceFile:  # noqa: B008 (frozen)
    """Read the assets of a text, xlsx, JSON, Parquet or Feather file.

    Parameters
    ----------
    path : Path
        The file. Its content decides how it is read, not its name.
    options : ReadOptions
        What the file does not say for itself.

    Returns
    -------
    PriceFile
        A series for each asset, and how the file was read.

    Raises
    ------
    FileError
        If the file cannot be read, or can be read in more than one way. The message names the remedy.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from stadf.market.files import read_prices
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "index.csv")
    ...     _ = path.write_text("date;close\\n1990Q1;98,5\\n1990Q2;101,25\\n")
    ...     (series,) = read_prices(path).series
    >>> series.symbol, series.frequency, series.candles[-1].close
    ('index', 'quarterly', 101.25)
    """
    try:
        return _read(Path(path), options)
    except FileError as error:
        raise FileError(f"{path}: {error}") from error.__cause__


def _read(path: Path, options: ReadOptions) -> PriceFile:
    if options.symbol is not None and not (options.symbol.strip() and options.symbol.isprintable()):
        raise FileError(f"{quoted(options.symbol)} is no symbol. Give --symbol a name such as BTC.")
    if options.date_origin is not None:
        origin_of(options.date_origin)
    table, dates = _open(path, options)
    layout = price_columns(table, dates, options.price_column)
    closes = [one.close for one in layout]
    if not (options.date_column and options.price_column):
        refuse_rival_dates(table, dates, closes)
    rows, skipped = price_rows(table, dates, closes)
    prices = [column for one in layout for column in one.prices]
    used = {dates, *prices}
    symbols = symbol_column(table, rows, used, options)
    others = [column for column in range(table.width) if column not in used][:20]
    mark, assumed = (
        (options.decimal, False)
        if options.decimal
        else decimal_mark(rows, prices, others, table.grid.separator)
    )
    entries, stamps_end, about_dates = dated_rows(table, rows, dates, options)
    assets = by_asset(table, entries, layout, symbols)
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
        for name, (columns, own) in named(assets, table, options.symbol, path).items()
    ]
    check_readable(series)
    if not options.price_column:
        check_closes(series, table.names(closes))
    if not options.decimal:
        check_magnitudes(series)

    empty = [one.symbol for one in series if not one.candles]
    sentences = [
        describe_reading.form(table, mark, assumed),
        *about_dates,
        describe_reading.columns_read(table, layout, symbols),
        describe_reading.columns_unread(table, layout, {dates, symbols}),
        describe_reading.closes_passed_over(table, layout),
        describe_reading.reference_rates(table, layout, options.stamp),
        describe_reading.extras_unreadable(layout, rows, mark),
        describe_reading.coarse_prices(series),
        describe_reading.unused_adjustment(table, layout, rows),
        "Each day's close is its last price." if options.intraday else "",
        describe_reading.lines_skipped(table.titles + skipped),
        f"Left out, with no positive price: {listed(empty)}." if empty else "",
    ]
    return PriceFile(tuple(one for one in series if one.candles), " ".join(filter(None, sentences)))


def _grids(path: Path, options: ReadOptions) -> list[Grid]:
    data, is_workbook = load(path)
    if is_workbook:
        return sheet_grids(data, options.sheet)
    return [arrow_grid(data) or json_grid(data, bool(options.stamp)) or text_grid(data, options.encoding)]


def _open(path: Path, options: ReadOptions) -> tuple[Table, int]:
    """The one table of prices in the file, and its column of dates."""
    grids = _grids(path, options)
    found, errors = [], []
    for grid in sorted(grids, key=lambda grid: -len(grid.rows)):
        try:
            table = respelled(find_table(grid), options)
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


def _widths_agree(rows: list[GridRow]) -> bool:
    return len({len(row.cells) for row in rows}) == 1
