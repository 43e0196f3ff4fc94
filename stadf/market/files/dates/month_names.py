"""Names of months and weekdays."""

from functools import cache
from importlib import import_module

from stadf.market.files.layout.headings import folded

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()  # noqa: SIM905
_ENGLISH = {name[:size]: n for n, name in enumerate(_MONTHS, 1) for size in (3, 4, 9)}
_FILLERS = {name[:size] for name in _WEEKDAYS for size in (3, 4, 9)} | {"st", "nd", "rd", "th", "of", "de"}
_FILLERS |= set("年月日") | {folded(word) for word in "년월일"} | {"m"}
_LANGUAGES = ("de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "pl", "tr", "ru", "id")


def month_of(words: list[str]) -> int | None:
    """The month that the words of a date name: 0 if they name none, None if they make no sense."""
    names = [name for name in map(folded, words) if name not in _FILLERS]
    if not names:
        return 0
    if len(names) == 1 and names[0] in _ENGLISH:
        return _ENGLISH[names[0]]
    months, weekdays = _foreign()
    if len(names) == 2 and names[0] in weekdays:
        del names[0]
    return months.get(names[0]) if len(names) == 1 else None


@cache
def _foreign() -> tuple[dict[str, int], set[str]]:
    """Only dateparser's word lists are used: its parser would guess the order of each date alone."""
    months: dict[str, set[int]] = {"mrz": {3}}
    weekdays: set[str] = set()
    for language in _LANGUAGES:
        words = import_module(f"dateparser.data.date_translation_data.{language}").info
        weekdays.update(folded(name) for day in _WEEKDAYS for name in words[day])
        for number, month in enumerate(_MONTHS, 1):
            for name in words[month]:
                months.setdefault(folded(name), set()).add(number)
    return {name: min(found) for name, found in months.items() if len(found) == 1 and name[2:]}, weekdays
