"""Changes to a file that chance alone would seldom make: awkward values, and pieces that swell."""

import re

LONGEST = 65_536

_AWKWARD = [
    word.encode()
    for word in (
        *("", "0", "-0", "-1", "1e308", "1e-320", "1e999", "nan", "inf", "9" * 30, "9" * 5000, "1,5", "(1)"),
        *(
            "0000-00-00",
            "0001-01-01",
            "9999-12-31",
            "9999-12-31T23:59:59-23:59",
            "24:00",
            "9999Q4",
            "99999999",
        ),
        *(
            "²",
            "٣",
            "½",
            "İ",
            "ß",
            "\u0301",
            "\ufeff",
            "\u2028",
            "\\ud800",
            "\\u0000",
            "\0",
            "\r",
            "\n",
            "~x",
        ),
        *('"', "'", '"""', "[", "]", "{", "}", "[]", "{}", "[[]]", "a.", ",", ";", "\t", " ", "%", "@", "<"),
        *("true", "null", "Total", "date", "close", "coin", "value", "USD", "BTC-PERP", "short", "http://["),
    )
]
_VALUE = re.compile(rb'[^,;\t\n"=<>\[\]{}]+')


def mutated(data, random):
    for _ in range(random.choice((1, 1, 2, 4))):
        data = random.choice((_replace_value, _replace_value, _insert, _cut, _flip, _swell, _copy_line))(
            data or b" ", random
        )[:LONGEST]
    return data


def _replace_value(data, random):
    start, end = random.choice([found.span() for found in _VALUE.finditer(data)] or [(0, 0)])
    return data[:start] + random.choice(_AWKWARD) + data[end:]


def _insert(data, random):
    at = random.randrange(len(data))
    return data[:at] + random.choice(_AWKWARD) + data[at:]


def _cut(data, random):
    at = random.randrange(len(data))
    return data[:at] + data[at + random.choice((1, 5, 50, LONGEST)) :]


def _flip(data, random):
    at = random.randrange(len(data))
    return data[:at] + bytes([data[at] ^ 1 << random.randrange(8)]) + data[at + 1 :]


def _swell(data, random):
    at = random.randrange(len(data))
    piece = random.choice((data[at : at + random.choice((1, 2, 8))], random.choice(_AWKWARD) or b" "))
    return data[:at] + piece * (random.choice((20, 300, 2000, 40_000)) // len(piece)) + data[at:]


def _copy_line(data, random):
    lines = data.splitlines(keepends=True)
    lines.insert(random.randrange(len(lines)), random.choice(lines))
    return b"".join(lines)
