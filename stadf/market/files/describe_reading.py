"""Say in plain words how a file was read."""

from itertools import pairwise
from statistics import median

from stadf.market.files.formats.grid import GridRow
from stadf.market.files.layout.find_table import Table
from stadf.market.files.layout.headings import CLOSES, folded
from stadf.market.files.layout.price_columns import PriceColumns
from stadf.market.files.numbers import is_null, quantity
from stadf.market.files.options import DecimalMark
from stadf.market.files.records import PriceSeries, listed, quoted


def form(table: Table, mark: DecimalMark, assumed: bool) -> str:
    doubt = " (assumed; see --decimal)" if assumed else ""
    bare = "" if table.headings else " and no headings"
    return f"Read as {table.grid.origin}, with a decimal {mark}{doubt}{bare}."


def columns_read(table: Table, assets: list[PriceColumns], symbols: int | None) -> str:
    if len(assets) > 1:
        return f"Closes of {len(assets)} assets from {table.names([one.close for one in assets])}."
    one = assets[0]
    extras = {"open": one.open, "high": one.high, "low": one.low, "volume": one.volume, "assets": symbols}
    parts = [f"{role} from {table.name(column)}" for role, column in extras.items() if column is not None]
    return ", ".join([f"Closes from {table.name(one.close)}", *parts]) + "."


def columns_unread(table: Table, assets: list[PriceColumns], used: set[int | None]) -> str:
    """Only columns that might have been an asset's prices are worth a mention."""
    used = used | {column for one in assets for column in (*one.prices, one.volume)}
    wide = table.meanings[assets[0].close].role not in CLOSES
    unread = [
        column
        for column, heading in enumerate(table.headings)
        if heading and column not in used and (wide or table.meanings[column].role is None)
    ]
    return f"Not read: {table.names(unread)}." if unread else ""


def closes_passed_over(table: Table, assets: list[PriceColumns]) -> str:
    """Where a heading promised the close better than the one that was read."""
    ranked = table.with_role(*CLOSES)
    better = ranked[: ranked.index(assets[0].close)] if assets[0].close in ranked else []
    empty = [column for column in better if table.is_empty(column)]
    return f"Empty, and so not read: {table.names(empty)}." if empty else ""


def reference_rates(table: Table, assets: list[PriceColumns], stamp: str | None) -> str:
    """Coin Metrics dates PriceUSD by the day that it closes, but not its reference rates."""
    if stamp or not table.headings or not folded(table.headings[assets[0].close]).startswith("referencerate"):
        return ""
    return "The rates keep their dates; if taken at midnight, --stamp end gives them to the day before."


def extras_unreadable(assets: list[PriceColumns], rows: list[GridRow], mark: DecimalMark) -> str:
    extras = [n for one in assets for n in (one.open, one.high, one.low, one.volume) if n is not None]
    cells = [
        f"{quoted(cell)} on line {row.line}"
        for row in rows
        for column in extras
        if quantity(cell := row.cell(column), mark) is None and not is_null(cell)
    ]
    return f"Left blank, as no number: {listed(cells, 2)}." if cells else ""


def coarse_prices(series: list[PriceSeries]) -> str:
    """Prices rounded to a digit or two move in steps, which a test takes for jumps."""
    coarse = []
    for one in series:
        levels = sorted({candle.close for candle in one.candles})
        if 1 < len(levels) < len(one.candles) / 4:
            step = min(upper - lower for lower, upper in pairwise(levels))
            if step > 0.02 * median(candle.close for candle in one.candles):
                coarse.append(one.symbol)
    warning = (
        "are rounded in steps of over 2% of the usual price; a source with more digits would test better"
    )
    return f"The prices of {listed(coarse)} {warning}." if coarse else ""


def unused_adjustment(table: Table, assets: list[PriceColumns], rows: list[GridRow]) -> str:
    """Splits and dividends are jumps in the plain close, so a choice that matters is pointed out."""
    adjusted = [column for column in table.with_role("adjusted") if not table.is_empty(column)]
    if not adjusted or table.meanings[assets[0].close].role == "adjusted":
        return ""
    pairs = list(zip(adjusted, assets, strict=False))
    if all(row.cell(column) == row.cell(one.close) for row in rows for column, one in pairs):
        return ""
    return f"{table.name(adjusted[0])} differs from the close and was not used (see --price-column)."


def lines_skipped(rows: list[GridRow]) -> str:
    if not rows:
        return ""
    lines = [f"{row.line} ({quoted(' '.join(filter(None, row.cells)))})" for row in rows]
    return f"Skipped, as no day's price: line{'s' if len(rows) > 1 else ''} {listed(lines, 4)}."
