"""Say in plain words how a file was read."""

from stadf.market.files.columns import Columns
from stadf.market.files.grid import Row
from stadf.market.files.records import listed, quoted
from stadf.market.files.table import Table


def columns_read(table: Table, assets: list[Columns], symbols: int | None) -> str:
    if len(assets) > 1:
        return f"Closes of {len(assets)} assets from {table.names([one.close for one in assets])}."
    one = assets[0]
    extras = {"open": one.open, "high": one.high, "low": one.low, "volume": one.volume, "assets": symbols}
    parts = [f"{role} from {table.name(column)}" for role, column in extras.items() if column is not None]
    return ", ".join([f"Closes from {table.name(one.close)}", *parts]) + "."


def unused_adjustment(table: Table, assets: list[Columns], rows: list[Row]) -> str:
    """Splits and dividends are jumps in the plain close, so a choice that matters is pointed out."""
    adjusted = table.with_role("adjusted")
    if not adjusted or table.meanings[assets[0].close].role == "adjusted":
        return ""
    pairs = list(zip(adjusted, assets, strict=False))
    if all(row.cell(column) == row.cell(one.close) for row in rows for column, one in pairs):
        return ""
    return f"{table.name(adjusted[0])} differs from the close and was not used (see --price-column)."


def lines_skipped(rows: list[Row]) -> str:
    if not rows:
        return ""
    lines = [f"{row.line} ({quoted(' '.join(filter(None, row.cells)))})" for row in rows]
    return f"Skipped, as no day's price: line{'s' if len(rows) > 1 else ''} {listed(lines, 4)}."
