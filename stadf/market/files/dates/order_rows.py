"""Find a table's dates, and put its rows in order of time."""

from datetime import datetime
from operator import attrgetter

from stadf.market.files.dates.parse_cell import SERIAL, has_clock, is_bare_number, is_clock, is_date, spelling
from stadf.market.files.dates.parse_column import read_dates
from stadf.market.files.dates.trading_day import MIDNIGHT, are_midnights, on_one_clock
from stadf.market.files.formats.grid import Entry, GridRow
from stadf.market.files.layout.find_table import Table
from stadf.market.files.layout.headings import Meaning, folded
from stadf.market.files.options import ReadOptions
from stadf.market.files.records import FileError, listed, quoted


def date_column(table: Table, wanted: str | None) -> int:
    if wanted is not None:
        return table.find(wanted, "--date-column")[0]
    named = table.with_role("date", "end")
    for column in named:
        if _dates_in(table, column):
            return column
    # "Day" may be a weekday, but no other column can stand in for one headed "Date".
    if not (named and table.meanings[named[0]].rank == 0) and (found := _by_values(table)) is not None:
        return found
    if named:
        row = next((row for row in table.sample if not is_date(row.cell(named[0]))), table.body[0])
        raise FileError(
            f"{quoted(row.cell(named[0]))} on line {row.line}, under {table.name(named[0])}, is not a full "
            "date. Write dates as YYYY-MM-DD, give another --date-column, or --date-origin for day numbers."
        )
    line, cells = table.body[0]
    raise FileError(
        f"no column holds dates; line {line} has {listed([*map(quoted, cells)], 4)}. "
        "Give each day a row with its date and its price, or name the dates with --date-column."
    )


def refuse_rival_dates(table: Table, dates: int, closes: list[int]) -> None:
    """Histories pasted side by side each have their own dates, which need not line up."""
    among = range(min(closes), max(closes))
    priced = set(closes)
    for column in range(table.width):
        twin = table.meanings[column] == table.meanings[dates] != Meaning(None)
        between = column in among and column not in priced
        if column == dates or not (twin or between) or not (cells := _dates_in(table, column)):
            continue
        differ = any(row.cell(column) != row.cell(dates) for row in table.body)
        if differ and (twin or not all(map(is_bare_number, cells))):
            raise FileError(
                f"columns {dates + 1} and {column + 1} hold different dates, as if two histories stood side "
                "by side. Read one at a time, giving --date-column and --price-column their numbers."
            )


def dated_rows(
    table: Table, rows: list[GridRow], dates: int, options: ReadOptions
) -> tuple[list[Entry], bool, list[str]]:
    """The rows in order of time, whether their times end a period, and the sentences that say so."""
    cells = [row.cell(dates) for row in rows]
    source = table.name(dates)
    if (clocks := _clock_column(table, dates)) is not None:
        cells = [f"{row.cell(dates).removesuffix('T00:00:00')} {row.cell(clocks)}".strip() for row in rows]
        source += f" and {table.name(clocks)}"
    lines: dict[str, int] = {}
    for cell, row in zip(cells, rows, strict=True):
        lines.setdefault(cell, row.line)
    moments, spelled = read_dates(lines, options.date_order)
    moments, about_clock = on_one_clock(moments, options.timezone)
    stamps_end = options.stamp == "end" if options.stamp else _stamps_end(table, dates, moments)
    sentences = [f"Dates from {source}, {table.spelled or spelled}.", about_clock]
    if stamps_end:
        sentences.append("A price at midnight was taken as the close of the day before (see --stamp).")
    entries = [Entry(moments[cell], row) for cell, row in zip(cells, rows, strict=True)]
    return sorted(entries, key=attrgetter("moment")), stamps_end, sentences


def _by_values(table: Table) -> int | None:
    for column in range(min(table.width, 50)):
        if not all(map(is_bare_number, _dates_in(table, column))):
            return column
    # Volumes look like Unix times and prices like day numbers, so a bare number must come first.
    numbered = all(row.cell(0).isdigit() and len(row.cell(0)) < 8 for row in table.sample)
    column = 1 if numbered and table.width > 2 else 0
    styles = {found.style for cell in _dates_in(table, column) if (found := spelling(cell))}
    unnamed = table.meanings[column].role is None or column == 0
    return column if styles and SERIAL not in styles and unnamed else None


def _clock_column(table: Table, dates: int) -> int | None:
    """Times of day in a column of their own, after the dates."""
    cells = [row.cell(dates + 1) for row in table.sample]
    timed = any(has_clock(row.cell(dates).removesuffix("T00:00:00")) for row in table.sample)
    return dates + 1 if not timed and 2 * sum(map(is_clock, cells)) > len(cells) else None


def _dates_in(table: Table, column: int) -> list[str]:
    rows = [row for row in table.sample if any(row.cells[1:])] or table.sample
    cells = [row.cell(column) for row in rows]
    dates = [cell for cell in cells if is_date(cell)]
    return dates if 2 * len(dates) >= len(cells) else []


def _stamps_end(table: Table, dates: int, moments: dict[str, datetime]) -> bool:
    # CoinGecko dates each snapshot by the midnight at which it was taken.
    headings = [folded(heading) for heading in table.headings]
    if headings and headings[dates] == "snappedat":
        return True
    if headings[-3:] == ["price", "marketcap", "totalvolume"] and are_midnights(moments.values()):
        raise FileError(
            "it has CoinGecko's columns under another date heading. CoinGecko dates a close by the day "
            "after: give --stamp end if the dates are still its own, or --stamp start if they were corrected."
        )
    if table.meanings[dates].role != "end":
        return False
    if are_midnights(moments.values()):
        raise FileError(
            f"the midnights under {table.name(dates)} could close the day they name or the day before. "
            "Give --stamp start for the day they name, or --stamp end for the day before."
        )
    return any(moment.time() == MIDNIGHT for moment in moments.values())
