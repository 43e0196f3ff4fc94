from datetime import date

import pytest

from tests.support.price_files import CANDLES, CLEAN, PLAIN, closes, german, lines

FIFTH = CANDLES[4]
ROW = f"{FIFTH.day},{FIFTH.close}\n"


def priced(*cells, separator=";"):
    rows = [f'2024-01-{n:02}{separator}"{cell}"' for n, cell in enumerate(cells, 1)]
    return "\n".join([f"date{separator}close", *rows])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1234.5) for cell in ("1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5", "+1234.5")),
        *((cell, 1234.5) for cell in ("$1,234.50", "1.234,50 €", "USD 1234.5", "1.2345E+03", "1,2345e3")),
        ("\uff11\uff12\uff0e\uff15", 12.5),
        ("12,34,567.5", 1234567.5),
        ("1,234,567", 1234567),
        ("0,123", 0.123),
        ("1234.567", 1234.567),
        (".5", 0.5),
        ("1.2e-8", 1.2e-8),
    ],
)
def test_spellings(only, cell, value):
    assert only(priced(cell)).candles[0].close == value


@pytest.mark.parametrize(
    ("cells", "separator", "point", "comma"),
    [
        (["1.234", "1.301"], ";", 1.234, 1234),
        (["1,234", "1,301"], ";", 1234, 1.234),
        (["1,234", "1,301"], ",", 1234, 1.234),
        (["1.002", "998"], ",", 1.002, 1002),
    ],
)
def test_a_mark_before_three_digits_is_not_guessed(only, refusal, cells, separator, point, comma):
    text = priced(*cells, separator=separator)
    assert f"{cells[0]!r} on line 2" in refusal(text) and "--decimal" in refusal(text)
    assert only(text, decimal="point").candles[0].close == point
    assert only(text, decimal="comma").candles[0].close == comma


def test_standard_csv_is_assumed_aloud(read):
    found = read(priced("1.234", "1.301", separator=","))
    assert found.series[0].candles[0].close == 1.234
    assert "decimal point (assumed; see --decimal)" in found.reading


def test_what_settles_a_mark_before_three_digits(only):
    assert only('Datum,Zuletzt,+/- %\n"13.01.2024","43.684","-0,60%"').candles[0].close == 43684
    assert only(priced("1.234", "999,5")).candles[0].close == 1234
    assert only("date;close;volume\n2024-01-01;1,234;17,25").candles[0].close == 1.234


def test_mixed_marks(only, refusal):
    text = priced("12.5", "12,6", "12.7")
    assert "'12.5' on line 2 and '12,6' on line 3" in refusal(text)
    assert [flaw[:2] for flaw in only(text, decimal="point").flaws] == [(date(2024, 1, 2), "unreadable")]


def test_the_wrong_mark_is_refused(refusal):
    assert "--decimal" in refusal(PLAIN, decimal="comma")


@pytest.mark.parametrize("heading", ["date,close", ""])
def test_bare_decimal_commas_between_commas(refusal, heading):
    message = refusal(lines(heading, lambda c: f"{c.day},{c.close}".replace(".", ",")))
    assert ("3 cells where 2" if heading else "--price-column") in message


def test_one_bare_thousands_comma_before_an_empty_cell(refusal):
    text = lines("date,close,note", lambda c: f"{c.day},{c.close:{',' if c == FIFTH else ''}},")
    assert "line 6 has 4 cells" in refusal(text)


def test_decimal_marks_that_a_spreadsheet_dropped(only, refusal):
    digits = [candle._replace(close=int(str(candle.close).replace(".", ""))) for candle in CANDLES]
    text = lines("date;close", lambda c: f"{c.day};{german(c.close)}", digits)
    assert "dropped the decimal marks" in refusal(text)
    assert closes(only(text, decimal="comma").candles) == closes(digits)


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        *((cell, "null") for cell in ("", "null", "NaN", "#N/A", "-", ".")),
        *((cell, "zero") for cell in ("0", "0.000000", "-0")),
        *((cell, "negative") for cell in ("-4.5", "(4.5)", "\u22124.5", "-$4.5")),
        *(
            (cell, "unreadable")
            for cell in ("inf", "1e999", "#REF!", "2.5K", "5%", "1_000", "0.0₄12", "1.2.3")
        ),
    ],
)
def test_a_bad_close_is_set_aside(only, cell, kind):
    series = only(PLAIN.replace(ROW, f"{FIFTH.day},{cell}\n"))
    assert [flaw[:2] for flaw in series.flaws] == [(FIFTH.day, kind)]
    assert closes(series.candles) == closes(CANDLES[:4] + CANDLES[5:])


def test_a_bad_open_costs_only_the_open_and_is_mentioned(read):
    found = read(CLEAN.replace(f"{FIFTH.day},{FIFTH.open}", f"{FIFTH.day},#REF!"))
    assert found.series[0].candles[4] == FIFTH._replace(open=None)
    assert "'#REF!' on line 6" in found.reading


def test_of_duplicates_one_is_kept_only_if_they_agree(only):
    same, other = only(PLAIN + ROW), only(f"{PLAIN}{FIFTH.day},2400.5\n")
    assert closes(same.candles) == closes(CANDLES)
    assert closes(other.candles) == closes(CANDLES[:4] + CANDLES[5:])
    assert [flaw[:2] for flaw in same.flaws + other.flaws] == [(FIFTH.day, "duplicate")] * 2
    assert "2400.5" in other.flaws[0].detail


def test_a_live_price_after_the_last_close(only):
    series = only(f"{PLAIN}{CANDLES[-1].day} 14:07:11,2400.5\n")
    assert (closes(series.candles), [flaw.kind for flaw in series.flaws]) == (
        closes(CANDLES),
        ["off-midnight"],
    )


def test_a_download_that_broke_off_inside_a_close(only):
    series = only(CLEAN[: CLEAN.rindex(",") - 4])
    assert (series.candles, [flaw.kind for flaw in series.flaws]) == (CANDLES[:-1], ["cut-off"])


def test_a_lost_cell_does_not_make_the_volume_a_close(only):
    series = only(CLEAN.replace(f"{FIFTH.day},{FIFTH.open},", f"{FIFTH.day},"))
    assert [flaw[:2] for flaw in series.flaws] == [(FIFTH.day, "short-row")]


def test_no_positive_price(refusal):
    assert "no positive price" in refusal(priced("0", "0"))
