"""One cell to the moments it could mean."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import NamedTuple

from stadf.market.files.dates.month_names import month_of
from stadf.market.files.options import DateOrder

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
SERIAL = "spreadsheet day numbers"
ROUNDED = "Unix times that a spreadsheet has rounded"
UNORDERED = "day and month as numbers"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNITS = ("seconds", "milliseconds", "microseconds", "nanoseconds")
_ZONE_HOURS = {"EST": -5, "EDT": -4, "CET": 1, "CEST": 2, "JST": 9, "KST": 9, "PST": -8, "PDT": -7}
_CLOCK = re.compile(
    r"(?<![\d:+])(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,](?P<f>\d+))?)?\s*(?P<half>[ap]m)?\s*"
    rf"(?P<zone>Z|UTC|GMT|{'|'.join(_ZONE_HOURS)})?\s*"
    r"(?:(?P<sign>[+-])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?(?: UTC| \(.*\))?$",
    re.IGNORECASE,
)
# 11-PM, 11.30 p. m. and the like, which are rewritten for _CLOCK.
_TWELVE_HOURS = re.compile(
    r"(?:^|(?<=[\sT_,]))(\d\d?)(?:[:.-](\d\d)(?:[:.-](\d\d)([.,]\d+)?)?)?[\s_-]*([ap])\.?\s?m\b\.?",
    re.IGNORECASE,
)
_HALF_FIRST = re.compile(r"(AM|PM|上午|下午|午前|午後|오전|오후)\s*(\d\d?:\d\d(?::\d\d)?)$")
_AFTERNOON = ("PM", "下午", "午後", "오후")
_GAP = r"[\s:._/'(\u2019-]*"
_WORD = r"(?:q|qtr|quarter|quartal|t|trim)"
_ROMAN = ("i", "ii", "iii", "iv")
_QUARTER = (
    rf"(?:{_WORD}{_GAP}0?(?P<after>[1-4])|(?P<before>[1-4])(?:st|nd|rd|th)?{_GAP}{_WORD}"
    rf"|q?(?P<roman>{'|'.join(_ROMAN)}))"
)
_QUARTERS = (
    re.compile(rf"(?P<year>\d{{4}}|\d\d){_GAP}{_QUARTER}\)?", re.IGNORECASE),
    re.compile(rf"{_QUARTER},?{_GAP}(?P<year>\d{{4}}|\d\d)", re.IGNORECASE),
)
_MONTH_OR_WEEK = re.compile(rf"(\d{{4}}){_GAP}([mw])(\d\d?)", re.IGNORECASE)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?P<exponent>[eE]\+?\d\d?)?")
_GROUPED = re.compile(r"\d{1,3}([,. '\xa0\u202f])\d{3}(?:\1\d{3}){2,}")
_DATE_TEXT = re.compile(r"[^\W_](?:[^\W_]|[\s,./\u2010-\u2013-])*(?<![,/-])")


class Spelling(NamedTuple):
    """A cell's style, and its moment under each date order; None where that order cannot be."""

    style: str
    dmy: datetime | None
    mdy: datetime | None
    ymd: datetime | None

    def under(self, order: DateOrder) -> datetime | None:
        return self.dmy if order == "dmy" else self.mdy if order == "mdy" else self.ymd


def is_date(cell: str) -> bool:
    return spelling(cell) is not None


def is_clock(cell: str) -> bool:
    return _CLOCK.match(_with_usual_clock(cell)) is not None


def has_clock(cell: str) -> bool:
    return ":" in _with_usual_clock(cell)


def full_year(year: str) -> int:
    """Prices lie in the past, so a year of two digits is no later than next year."""
    if len(year) != 2:
        return int(year)
    return int(year) + (2000 if 2000 + int(year) <= datetime.now(UTC).year + 1 else 1900)


def is_bare_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def spelling(cell: str) -> Spelling | None:
    if not 4 <= len(cell) <= 80:
        return None
    try:
        if _GROUPED.fullmatch(cell):
            return _counted(re.sub(r"\D", "", cell))
        return _counted(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else _written(cell)
    except (ValueError, OverflowError):
        return None


def _certain(style: str, moment: datetime) -> Spelling | None:
    return Spelling(style, moment, moment, moment) if 1600 <= moment.year < 2200 else None


def _counted(text: str) -> Spelling | None:
    digits = text.removesuffix(".0")
    if re.fullmatch(r"(1[89]|20)\d\d(0[1-9]|1[012])(\d\d(\d{4}(\d\d)?)?)?", digits):
        day = date(int(digits[:4]), int(digits[4:6]), int(digits[6:8] or 1))
        return _certain("year first", datetime.combine(day, time.fromisoformat(digits[8:] or "00")))
    number = Decimal(text)
    if 10_000 <= number < 80_000:
        midnight = datetime.combine(date(1899, 12, 30), time())
        return _certain(SERIAL, midnight + timedelta(seconds=round(number * 86_400)))
    for power, unit in enumerate(_UNITS):
        seconds = number / 1000**power
        # The upper bound keeps YYYYMMDDHH from passing as a time years ahead.
        if 10**8 <= seconds < datetime.now(UTC).timestamp() + 366 * 86_400:
            style = ROUNDED if "e" in text.lower() else f"Unix {unit}"
            return _certain(style, _EPOCH + timedelta(microseconds=int(seconds * 10**6)))
    return None


def _period(cell: str) -> Spelling | None:
    """A quarter, or a month or week marked by its letter, is dated by its first day."""
    if found := _MONTH_OR_WEEK.fullmatch(cell):
        year, count = int(found[1]), int(found[3])
        if found[2] in "Ww":
            return _certain("year and week", datetime.fromisocalendar(year, count, 1))
        return _certain("year and month", datetime.combine(date(year, count, 1), time()))
    if not (found := _QUARTERS[0].fullmatch(cell) or _QUARTERS[1].fullmatch(cell)):
        return None
    count = int(found["after"] or found["before"] or _ROMAN.index(found["roman"].lower()) + 1)
    moment = _moment(found["year"], str(3 * count - 2), "1", time())
    return _certain("year and quarter", moment) if moment else None


def _with_usual_clock(cell: str) -> str:
    if cell.isascii() and "m" not in cell.lower():
        return cell
    cell = _HALF_FIRST.sub(lambda at: f"{at[2]} {'pm' if at[1] in _AFTERNOON else 'am'}", cell)
    return _TWELVE_HOURS.sub(
        lambda at: f"{at[1]}:{at[2] or '00'}:{at[3] or '00'}{at[4] or ''} {at[5]}m", cell
    )


def _written(cell: str) -> Spelling | None:
    if len(cell) < 20 and cell.lower() != cell.upper() and (period := _period(cell)):
        return period
    clock, cell = time(), _with_usual_clock(cell)
    # SAS writes 01JAN2024:16:00:00.
    if cell[9:10] == ":" and cell[2:5].isalpha() and cell[5:9].isdigit():
        cell = cell.replace(":", " ", 1)
    if found := _CLOCK.search(cell):
        clock, cell = _clock(found), re.sub(r"(?<=\d)[Tt_]$|,?\s*$", "", cell[: found.start()])
    elif re.fullmatch(r"\d{8}[Tt]\d{6}[Zz]?", cell):
        return _certain("year first", datetime.fromisoformat(cell.upper()))
    if not _DATE_TEXT.fullmatch(cell):
        return None
    cell = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell)
    numbers = re.findall(r"\d+", cell)
    words = re.findall(r"[^\W\d_]+", cell)
    if not 1 <= len(numbers) <= 3 or (month := month_of(words)) is None:
        return None
    if month:
        return _with_named_month(numbers, month, clock)
    if "," in cell or not (words or re.search(r"[./\u2010-\u2013-]", cell)):
        return None
    if len(numbers) == 2 and "." not in cell:
        month_text, year = sorted(numbers, key=len)
        moment = _moment(year, month_text, "1", clock) if len(year) == 4 else None
        return _certain("year and month", moment) if moment else None
    if len(numbers) != 3:
        return None
    first, second, third = numbers
    if len(first) == 4:
        moment = _moment(first, second, third, clock)
        return _certain("year first", moment) if moment else None
    dmy, mdy = _moment(third, second, first, clock), _moment(third, first, second, clock)
    ymd = _moment(first, second, third, clock)
    return Spelling(UNORDERED, dmy, mdy, ymd) if dmy or mdy or ymd else None


def _with_named_month(numbers: list[str], month: int, clock: time) -> Spelling | None:
    if len(numbers) == 1 and len(numbers[0]) == 4:
        numbers = ["1", *numbers]
    if len(numbers) != 2:
        return None
    year_last = _moment(numbers[1], str(month), numbers[0], clock)
    year_first = _moment(numbers[0], str(month), numbers[1], clock)
    if any(len(number) == 4 for number in numbers):
        year_last = year_first = year_last or year_first
    return Spelling("with month names", year_last, year_last, year_first) if year_last or year_first else None


def _moment(year: str, month: str, day: str, clock: time) -> datetime | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = full_year(year)
    try:
        return datetime.combine(date(number, int(month), int(day)), clock) if 1600 <= number < 2200 else None
    except ValueError:
        return None


def _clock(found: re.Match[str]) -> time:
    hour = int(found["h"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "pm" else 0)
    zone = None
    if found["sign"]:
        offset = timedelta(hours=int(found["zh"]), minutes=int(found["zm"] or 0))
        zone = timezone(-offset if found["sign"] == "-" else offset)
    elif found["zone"]:
        zone = timezone(timedelta(hours=_ZONE_HOURS.get(found["zone"].upper(), 0)))
    return time(hour, int(found["m"]), int(found["s"] or 0), int((found["f"] or "")[:6].ljust(6, "0")), zone)
