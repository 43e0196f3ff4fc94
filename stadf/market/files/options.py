"""What a user can say about a file that does not speak for itself."""

from dataclasses import dataclass
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a price file. What is left out is worked out from the file.

    Parameters
    ----------
    symbol
        Name of the asset; by default the file's stem. In a file of many assets, the one to read.
    date_column
        Heading or number (from 1) of the column of dates.
    price_column
        Heading or number of the column of closes. Several, separated by commas, are one asset each.
    symbol_column
        Heading or number of the column that says which asset a row belongs to.
    date_order
        Order of day, month and year in dates such as 01/02/2024.
    date_origin
        Whose day numbers the dates are: r, stata, sas, spreadsheet, matlab, python, julian or mjd;
        or day 0 as YYYY-MM-DD.
    decimal
        The decimal mark, for numbers such as 1,234.
    encoding
        Encoding of a text file, such as cp1251.
    sheet
        Name or number of the sheet of a workbook.
    intraday
        Reduce several prices a day to the last of each UTC day.
    timezone
        Zone the file's times were written in, such as Europe/London; by default UTC.
    stamp
        Whether a row's time is the start or the end of its period. With end, midnight closes the day before.
    """

    symbol: str | None = None
    date_column: str | None = None
    price_column: str | None = None
    symbol_column: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    intraday: Literal["last"] | None = None
    timezone: str | None = None
    stamp: Literal["start", "end"] | None = None
    date_origin: str | None = None
