"""Day numbers, which each program counts from a day of its own."""

import re
from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta

from stadf.market.files.records import FileError, quoted

DAY_NUMBER = re.compile(r"-?\d{1,7}(?:[.,]\d+)?")

# Day 0, as Python's ordinal. MATLAB's and the astronomers' lie before the year 1.
_ORIGINS: dict[str, float] = {
    "r": date(1970, 1, 1).toordinal(),
    "stata": date(1960, 1, 1).toordinal(),
    "spreadsheet": date(1899, 12, 30).toordinal(),
    "matlab": -366,
    "python": 0,
    "julian": -1_721_424.5,
    "mjd": date(1858, 11, 17).toordinal(),
}
_ALIASES = {"unix": "r", "sas": "stata", "excel": "spreadsheet"}
# 2050 in a spreadsheet, and 2009 as a modified Julian day.
_LAST_SPREADSHEET_DAY = 55_000


def origin_of(given: str) -> float:
    name = given.strip().lower()
    try:
        name = _ALIASES.get(name, name)
        return _ORIGINS[name] if name in _ORIGINS else date.fromisoformat(name).toordinal()
    except ValueError:
        raise FileError(
            f"{quoted(given)} is no origin. Give --date-origin one of {', '.join([*_ORIGINS, *_ALIASES])}, "
            "or day 0 as YYYY-MM-DD."
        ) from None


def read_day_numbers(cells: Collection[str], given: str | None) -> tuple[dict[str, datetime], str] | None:
    """Each cell's moment and whose count it is; None for a spreadsheet's, or if these are no day numbers."""
    numbers = {cell: float(cell.replace(",", ".")) for cell in cells}
    if given is None and (given := _evident(numbers)) is None:
        return None
    origin = origin_of(given)
    # A whole Julian day is a noon, and names that day.
    if given == "julian" and all(number.is_integer() for number in numbers.values()):
        origin -= 0.5
    moments = {cell: moment for cell, number in numbers.items() if (moment := _moment(origin + number))}
    if stray := next((cell for cell in cells if cell not in moments), None):
        raise FileError(f"{quoted(stray)} is no date with --date-origin {given}. Correct it, or the flag.")
    return moments, f"day numbers with the origin {given}"


def _evident(numbers: dict[str, float]) -> str | None:
    last = max(numbers, key=numbers.__getitem__)
    soon = datetime.now(UTC).date() + timedelta(366)
    days = {
        name: moment.date()
        for name, origin in _ORIGINS.items()
        if (moment := _moment(origin + numbers[last])) and moment.date() <= soon
    }
    # Smaller numbers are more likely a count of rows.
    if not days or numbers[last] < 10_000:
        return None
    if "julian" in days:
        return "julian"
    if "stata" not in days and numbers[last] < _LAST_SPREADSHEET_DAY:
        return None
    if len(days) > 1:
        days.pop("mjd", None)
    readings = ", or ".join(f"{day} with --date-origin {name}" for name, day in days.items())
    raise FileError(
        f"its dates are day numbers, which programs count from different days. The last, {quoted(last)}, "
        f"would be {readings}. Give that flag for the program that wrote the file, or with its day 0."
    )


def _moment(ordinal: float) -> datetime | None:
    if not date(1600, 1, 1).toordinal() <= ordinal < date(2200, 1, 1).toordinal():
        return None
    return datetime.fromordinal(int(ordinal)) + timedelta(seconds=round(ordinal % 1 * 86_400))
