"""Numbers, days and names as people read them."""

import math
import re
import unicodedata
from datetime import date

MISSING = "\N{EN DASH}"
# strftime would follow the machine's locale, while the sentences around it stay English.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ISO_DAY = re.compile(r"(?<= )(\d{4})-(0[1-9]|1[0-2])-(\d\d)(?=[.,]?(?: |$))")
_LOOSE = re.compile(rf"(?: p)? [=<] | \([+-]| [+-]\d|\d (?:{'|'.join(MONTHS)}) ")
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_USUAL_LEVELS = (0.01, 0.05, 0.1)


def price(x: float | None) -> str:
    """At least four significant digits, and no exponent for any price a market quotes."""
    if x is None or not math.isfinite(x):
        return MISSING
    if x == 0:
        return "0"
    power = int(f"{x:.3e}".partition("e")[2])
    if not -13 < power < 13:
        return f"{x:.3e}"
    return f"{x:,.{0 if power >= 4 else max(2, 3 - power)}f}"


def pvalue(p: float | None) -> str:
    """Never zero, and never rounded down onto a usual level that it misses."""
    if p is None or not math.isfinite(p):
        return MISSING
    if p < 0.001:
        return "<0.001"
    digits = 3 if p < 0.1 else 2
    while digits < 6 and p > round(p, digits) in _USUAL_LEVELS:
        digits += 1
    return f"{p:.{digits}f}"


def p_equals(p: float | None) -> str:
    """As in "p = 0.012" or "p < 0.001"."""
    text = pvalue(p)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def statistic(x: float | None) -> str:
    return MISSING if x is None or not math.isfinite(x) else f"{x:.2f}"


def percent(share: float | None, signed: bool = False) -> str:
    """Whole percents, with a decimal where rounding would say "nothing" or "everything"."""
    if share is None or not math.isfinite(share):
        return MISSING
    size = abs(share)
    if 0.999 < size < 1:
        share = math.copysign(0.999, share)
    digits = 1 if 0 < size < 0.0095 or 0.995 <= size < 1 else 0
    if size < 0.0005:
        return f"{size:.{digits}%}"
    return f"{share:{'+' * signed},.{digits}%}"


def odds(chance: float | None) -> str:
    """To the nearest 5%, which is as much as the model's record bears."""
    if chance is None or not math.isfinite(chance):
        return MISSING
    return "<5%" if chance < 0.05 else f"{5 * round(20 * chance)}%"


def money(value: float, currency: str = "") -> str:
    """Whole units, unless that would leave fewer than three digits."""
    # Two ways of adding up one figure differ in the last bit, and must not round apart.
    return (
        f"{f'{round(value, 4):,.0f}' if abs(value) >= 100 else price(value)} {one_line(currency, 12)}".strip()
    )


def level(share: float) -> str:
    """A setting such as 0.025, exactly: "2.5%"."""
    return f"{100 * share:g}%"


def spoken_day(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    if re.search("[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith(("sh", "ch", "s")) else f"{noun}s"


def ordinal(number: int) -> str:
    """As in "1st" or "12th"."""
    last = 0 if number % 100 in (11, 12, 13) else number % 10
    return f"{number:,}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last, 'th') }"


def joined(words: list[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def names(every: list[str], most: int) -> str:
    """As in "a, b and 3 more"."""
    shown = ", ".join(every[:most])
    return f"{shown} and {len(every) - most:,} more" if len(every) > most else shown


def one_line(text: str, limit: int | None = None) -> str:
    """Foreign text without line breaks, or controls that would reorder the words around it."""
    if not text.isprintable():
        text = "".join(" " if unicodedata.category(char) in ("Cc", "Cf", "Cs") else char for char in text)
    text = " ".join(text.split())
    return text if limit is None or len(text) <= limit else text[: limit - 1] + "…"


def printable(text: str) -> str:
    """Foreign text with its lines and spacing, but with no control that a terminal would obey."""
    return _CONTROLS.sub("\N{REPLACEMENT CHARACTER}", text)


def glued(text: str) -> str:
    """Keeps "live p = 0.001", "X (+5%)", "X -20" and "20 Feb" from breaking across lines."""
    return _LOOSE.sub(lambda match: match[0].replace(" ", "\N{NO-BREAK SPACE}"), text)


def sentence(text: str) -> str:
    """Stored text as a sentence, with its days spoken. A first word such as "binance:BTC" keeps its case."""
    text = _ISO_DAY.sub(_speak, one_line(text))
    first = text.partition(" ")[0]
    if first.isalpha() and first.islower() and first not in ("p", "q"):
        text = text[0].upper() + text[1:]
    return text if not text or text[-1] in ".!?…" else text + "."


def _speak(day: re.Match[str]) -> str:
    return f"{int(day[3])} {MONTHS[int(day[2]) - 1]} {day[1]}"
