"""One asset's rows to candles, with a reason for each row that is set aside."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from statistics import median_low

from stadf.market.candles import Candle, Flaw
from stadf.market.files.dates.trading_day import MIDNIGHT, are_midnights, period_start
from stadf.market.files.formats.grid import Entry, GridRow
from stadf.market.files.layout.price_columns import PriceColumns
from stadf.market.files.numbers import is_null, number, quantity
from stadf.market.files.options import DecimalMark
from stadf.market.files.records import FileError, Frequency, PriceSeries, quoted

_STEPS: dict[Frequency, range] = {
    "weekly": range(6, 9),
    "monthly": range(28, 34),
    "quarterly": range(87, 96),
    "yearly": range(361, 370),
}


@dataclass(frozen=True)
class Rules:
    """`width` is the usual number of cells in a row; `cut_line` is a last line that breaks off."""

    mark: DecimalMark
    stamps_end: bool
    intraday: bool
    width: int
    cut_line: int | None


def build_series(symbol: str, entries: list[Entry], columns: PriceColumns, rules: Rules) -> PriceSeries:
    """`entries` are in order of time."""
    days: defaultdict[date, list[Entry]] = defaultdict(list)
    for entry in entries:
        days[period_start(entry.moment, rules.stamps_end).date()].append(entry)
    intraday = rules.intraday
    at_midnight = not intraday and are_midnights({entry.moment for entry in entries})
    if not intraday:
        _refuse_intraday(days, at_midnight)
    candles: list[Candle] = []
    flaws: list[Flaw] = []
    clashes: list[list[Entry]] = []
    for day, group in days.items():
        bars: defaultdict[datetime | None, list[Candle]] = defaultdict(list)
        for moment, row in group:
            if at_midnight and moment.time() != MIDNIGHT:
                flaws.append(Flaw(day, "off-midnight", f"A price at {moment:%H:%M:%S} is not a daily close."))
            elif isinstance(found := _candle(day, row, columns, rules), Flaw):
                flaws.append(found)
            else:
                bars[moment if intraday else None].append(found)
        agreed = [same[0] for same in bars.values() if all(bar.close == same[0].close for bar in same[1:])]
        flaws += [_duplicate(same) for same in bars.values() if len(same) > 1]
        if len(agreed) < len(bars):
            clashes.append(group)
        if agreed:
            candles.append(_merged(agreed))
    if len(clashes) > max(1, len(days) // 4) or (clashes and not candles):
        first, last = clashes[0][0], clashes[0][-1]
        raise FileError(
            f"{len(clashes)} of its days have rows with different prices, such as {first.moment:%Y-%m-%d} on "
            f"lines {first.row.line} and {last.row.line}. If it holds several assets, give --symbol-column; "
            "if it is intraday, give --date-column the column with the times, and --intraday last."
        )
    if intraday and candles and (flaw := _unfinished(days, rules)) and flaw.day == candles[-1].day:
        flaws.append(flaw)
        candles.pop()
    return PriceSeries(symbol, candles, flaws, _frequency(list(days)))


def _refuse_intraday(days: dict[date, list[Entry]], at_midnight: bool) -> None:
    """A second price on the odd day is a flaw of a daily file; more than that is another kind of file."""
    crowded = [group for group in days.values() if group[0].moment != group[-1].moment]
    if at_midnight or 10 * len(crowded) <= len(days):
        crowded = [group for group in crowded if len({entry.moment for entry in group}) > 2]
    if crowded:
        first, last = crowded[0][0], crowded[0][-1]
        raise FileError(
            f"it is intraday: {first.moment:%Y-%m-%d %H:%M} on line {first.row.line} and {last.moment:%H:%M} "
            f"on line {last.row.line} fall on one day. Give --intraday last for each UTC day's last price."
        )


def _candle(day: date, row: GridRow, columns: PriceColumns, rules: Rules) -> Candle | Flaw:
    cell = row.cell(columns.close)
    close = number(cell, rules.mark)
    if row.line == rules.cut_line:
        return Flaw(day, "cut-off", "The file breaks off in the middle of this row.")
    if close is None and is_null(cell):
        return Flaw(day, "null", "The close is missing.")
    if close is None:
        return Flaw(day, "unreadable", f"The close {quoted(cell)} is not a number.")
    if close <= 0:
        return Flaw(day, "negative" if close else "zero", f"The close is {close or 0:g}.")
    first, high, low = (
        value if (value := number(row.cell(column), rules.mark)) and value > 0 else None
        for column in (columns.open, columns.high, columns.low)
    )
    if len(row.cells) < rules.width and high and low and not low <= close <= high:
        return Flaw(day, "short-row", f"The row lacks a cell, and {close:g} is outside its low and high.")
    volume = quantity(row.cell(columns.volume), rules.mark)
    return Candle(day, close, first, high, low, volume if volume is not None and volume >= 0 else None)


def _duplicate(same: list[Candle]) -> Flaw:
    closes = sorted({bar.close for bar in same})
    if len(closes) == 1:
        detail = f"The close {closes[0]!r} is given {len(same)} times; one is kept."
    else:
        detail = f"The closes {closes[0]!r} and {closes[-1]!r} disagree; neither is kept."
    return Flaw(same[0].day, "duplicate", detail)


def _merged(bars: list[Candle]) -> Candle:
    if len(bars) == 1:
        return bars[0]
    volumes = [bar.volume for bar in bars if bar.volume is not None]
    return bars[-1]._replace(
        open=bars[0].open,
        high=max((bar.high for bar in bars if bar.high), default=None),
        low=min((bar.low for bar in bars if bar.low), default=None),
        volume=sum(volumes) if volumes else None,
    )


def _unfinished(days: dict[date, list[Entry]], rules: Rules) -> Flaw | None:
    """The last day of an intraday file, if it stops earlier than the others do."""
    ends = [period_start(group[-1].moment, rules.stamps_end) for group in days.values()]
    minutes = [end.hour * 60 + end.minute for end in ends]
    if len(ends) < 2 or minutes[-1] >= median_low(minutes[:-1]):
        return None
    return Flaw(ends[-1].date(), "unfinished", f"The file ends at {ends[-1]:%H:%M}, before the day does.")


def _frequency(days: list[date]) -> Frequency:
    step = median_low([(later - earlier).days for earlier, later in pairwise(days)] or [1])
    if step == 1:
        return "business" if len(days) > 5 and all(day.weekday() < 5 for day in days) else "daily"
    return next((name for name, steps in _STEPS.items() if step in steps), "irregular")
