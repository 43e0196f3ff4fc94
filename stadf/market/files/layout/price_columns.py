"""Which columns hold which asset's prices."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from stadf.market.files.dates.parse_cell import is_clock, is_date
from stadf.market.files.formats.grid import GridRow
from stadf.market.files.layout.find_table import Table
from stadf.market.files.layout.headings import CLOSES, EXTRAS
from stadf.market.files.layout.vendor_fields import are_fields, is_statistic
from stadf.market.files.numbers import is_null, is_number, number
from stadf.market.files.options import DecimalMark, ReadOptions
from stadf.market.files.records import FileError, quoted
from stadf.market.names import is_quote

_MARKS: tuple[DecimalMark, ...] = ("point", "comma")


@dataclass(frozen=True)
class PriceColumns:
    """The columns of one asset. It has a name only where assets stand side by side."""

    name: str
    close: int
    open: int | None = None
    high: int | None = None
    low: int | None = None
    volume: int | None = None

    @property
    def prices(self) -> list[int]:
        return [column for column in (self.close, self.open, self.high, self.low) if column is not None]


def price_columns(table: Table, dates: int, wanted: str | None) -> list[PriceColumns]:
    if wanted is not None:
        parts = [wanted] if table.lookup(wanted) else wanted.split(",")
        closes = list(dict.fromkeys(n for part in parts for n in table.find(part, "--price-column")))
        if dates in closes:
            raise FileError(f"{table.name(dates)} holds the dates. Give another --price-column.")
        return _assets(table, closes)
    numeric = [column for column in _numeric_columns(table) if column != dates]
    if not table.headings:
        if table.grid.separator == " " and sum(map(_is_word, table.body[0].cells)) > 2:
            raise FileError(
                "it reads as sentences, not as a table. Check the path, or save the prices as CSV."
            )
        return [_by_values(table, [column for column in numeric if column > dates] or numeric)]
    unknown = [n for n in numeric if table.meanings[n].role is None and table.headings[n]]
    # A yield beside a price describes it. A table of nothing but yields is read as it stands.
    statistics = {n for n in unknown if is_statistic(table.headings[n])}
    if table.has_closes or len(statistics) < len(unknown):
        unknown = [n for n in unknown if n not in statistics]
    if closes := [column for column in table.with_role(*CLOSES) if column != dates]:
        closes = _in_dollars(table, _by_headings(table, _filled(table, closes, numeric), unknown))
    elif not unknown or len(table.with_role("open", "high", "low")) > 1 or _bounds(table.sample, unknown[:4]):
        raise _which(table, numeric)
    else:
        closes = sorted({*unknown, *(n for n in numeric if _is_also_a_ticker(table, n, dates))})
    if are_fields([_label(table, column) for column in closes]):
        raise _which(table, closes)
    return _assets(table, closes)


def symbol_column(table: Table, rows: list[GridRow], used: set[int], options: ReadOptions) -> int | None:
    """The column that tells assets apart, if there is more than one."""
    if options.symbol_column is not None:
        return table.find(options.symbol_column, "--symbol-column")[0]
    candidates = table.with_role("symbol")
    if not table.headings:
        candidates = [n for n, cell in enumerate(rows[0].cells) if _is_word(cell)][:1]
    for column in candidates:
        if column not in used and len({row.cell(column).upper() for row in rows} - {""}) > 1:
            return column
    return None


def settle_open_and_close(columns: PriceColumns, rows: list[GridRow], mark: DecimalMark) -> PriceColumns:
    """Without headings, the open is the column that repeats the other's value of the row before."""
    pairs = [(number(row.cell(columns.open), mark), number(row.cell(columns.close), mark)) for row in rows]
    known = [(first, last) for first, last in pairs if first and last]
    votes = Counter(
        abs(after[0] - before[1]) < abs(after[1] - before[0])
        for before, after in pairwise(known)
        if abs(after[0] - before[1]) != abs(after[1] - before[0])
    )
    if columns.open is None or votes[True] > 2 * votes[False]:
        return columns
    if votes[False] > 2 * votes[True] and votes[False] > 5:
        return PriceColumns("", columns.open, columns.close, columns.high, columns.low, columns.volume)
    raise FileError(
        f"it has no headings, and column {columns.open + 1} or {columns.close + 1} could be the close. "
        "Give its number with --price-column."
    )


def _is_also_a_ticker(table: Table, column: int, dates: int) -> bool:
    """T, ID and LOW are tickers too, where they stand among others."""
    heading, found = table.headings[column], table.meanings[column]
    return (
        found.exact and found.role != "volume" and column > dates and heading.isupper() and len(heading) < 5
    )


def _is_word(cell: str) -> bool:
    return not (is_null(cell) or is_number(cell) or is_date(cell) or is_clock(cell))


def _numeric_columns(table: Table) -> list[int]:
    cells = _cells_by_column(table.sample, range(table.width))
    # An asset listed late may have no price in the sample.
    cells |= _cells_by_column(table.body, [n for n in range(table.width) if n not in cells])
    return sorted(n for n, own in cells.items() if 2 * sum(map(is_number, own)) >= len(own))


def _cells_by_column(rows: list[GridRow], columns: Sequence[int]) -> dict[int, list[str]]:
    """Those that are not blank. A short row costs nothing for the columns past its end."""
    found = defaultdict(list)
    for _, cells in rows:
        for column in columns[: bisect_left(columns, len(cells))]:
            if not is_null(cells[column]):
                found[column].append(cells[column])
    return dict(found)


def _which(table: Table, columns: list[int]) -> FileError:
    if not columns:
        row = table.body[0]
        return FileError(
            f"no column holds prices; line {row.line} reads {quoted(' '.join(row.cells))}. "
            "Write prices as plain numbers, or name their column with --price-column."
        )
    return FileError(
        f"it is not clear which of {table.names(columns)} holds the closing prices. "
        "Give --price-column its heading or number, or several with commas for several assets."
    )


def _filled(table: Table, closes: list[int], numeric: list[int]) -> list[int]:
    """An empty close gives way to another price. Beside its like it stays, as an asset with no prices."""
    kinds = {table.meanings[column][:2] for column in closes if not table.is_empty(column)}
    if not kinds and (others := [n for n in numeric if table.meanings[n].role not in ("volume", "other")]):
        raise FileError(
            f"{table.name(closes[0])} is empty, and there are numbers under {table.names(others)}. "
            "Give --price-column the one that holds the closing prices."
        )
    return [column for column in closes if table.meanings[column][:2] in kinds] or closes


def _in_dollars(table: Table, closes: list[int]) -> list[int]:
    """Close (USD) beside Close (EUR) is one asset in two currencies."""
    units = {table.meanings[column].rest.upper(): column for column in closes}
    if table.tickers or "USD" not in units or table.headings[units["USD"]].upper().startswith("USD"):
        return closes
    priced_in = len(units) == len(closes) and all(map(is_quote, units))
    return [units["USD"]] if priced_in else closes


def _by_headings(table: Table, closes: list[int], unknown: list[int]) -> list[int]:
    best = table.meanings[closes[0]]
    chosen = [column for column in closes if table.meanings[column][:2] == best[:2]]
    # "BTC price" beside "ETH" may be one asset or two, and "Close SMA20" beside "Price" is not the close.
    rivals = [n for n in closes if table.meanings[n].exact] + ([] if table.with_role("high") else unknown)
    if not best.exact and rivals:
        raise _which(table, sorted(chosen + rivals))
    return chosen


def _label(table: Table, column: int) -> str:
    if table.tickers:
        return table.tickers[column].upper() if column < len(table.tickers) else ""
    if not table.headings:
        return ""
    found = table.meanings[column]
    is_field = found.role in CLOSES + EXTRAS and table.has_closes
    return (found.rest if is_field else table.headings[column]).upper()


def _assets(table: Table, closes: list[int]) -> list[PriceColumns]:
    labels = [_label(table, column) for column in closes]
    if len(closes) > 1 and (not all(labels) or len(set(labels)) < len(labels)):
        raise FileError(
            f"the headings of columns {', '.join(str(n + 1) for n in closes[:8])} ({table.names(closes)}) do "
            "not tell them apart. Give the number of one with --price-column, or head each with its asset."
        )
    extras = {role: table.with_role(role) for role in EXTRAS}
    labelled = {role: {_label(table, n): n for n in reversed(found)} for role, found in extras.items()}
    alone = len({_label(table, n) for n in table.with_role(*CLOSES)} | set(labels)) == 1
    assets = []
    for close, label in zip(closes, labels, strict=True):
        own = {role: labelled[role].get(label) for role in EXTRAS}
        if alone and table.has_closes and own["volume"] is None and extras["volume"]:
            own["volume"] = extras["volume"][0]
        if table.meanings[close].role not in ("close", "price"):
            # An adjusted close does not lie between the unadjusted high and low.
            own = {"volume": own["volume"]} if table.has_closes else {}
        assets.append(PriceColumns(label if len(closes) > 1 else "", close, **own))
    return assets


def _by_values(table: Table, numeric: list[int]) -> PriceColumns:
    if len(numeric) == 1:
        return PriceColumns("", numeric[0])
    if not (bounds := _bounds(table.sample, numeric[:4])):
        raise _which(table, numeric)
    first, last = (column for column in numeric[:4] if column not in bounds)
    # Kraken's API puts the mean price between the close and the volume, in rows of eight cells.
    after = numeric[5:] if table.width == 8 and len(numeric) == 7 else numeric[4:]
    return PriceColumns("", last, first, *bounds, volume=after[0] if after else None)


def _bounds(rows: list[GridRow], four: list[int]) -> tuple[int, int] | None:
    """The high and the low, if four columns behave as the prices of one candle."""
    for mark in _MARKS if len(four) == 4 else ():
        cells = [{n: value for n in four if (value := number(row.cell(n), mark))} for row in rows]
        candles = [candle for candle in cells if len(candle) == 4]
        for high, low in permutations(four, 2):
            fits = [
                c[high] == max(c.values()) and c[low] == min(c.values()) and c[high] < 2 * c[low]
                for c in candles
            ]
            if fits and sum(fits) >= 0.8 * len(fits):
                return high, low
    return None
