"""However a file is written, it is read rightly or refused; nothing else is ever raised."""

import csv
import io
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from stadf.market.files import FileError
from tests.support.price_files import CLEAN, closes, made_up

SPELLINGS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y/%m/%d", "%b %d, %Y", "%d-%b-%y"]


@settings(max_examples=300)
@given(
    start=st.dates(date(1995, 1, 1), date(2024, 1, 1)),
    count=st.integers(1, 70),
    step=st.sampled_from([1, 1, 2, 7]),
    price=st.sampled_from([1.5, 98.0, 1001.0, 45_000.0]),
    spell=st.sampled_from(SPELLINGS),
    style=st.sampled_from([".2f", ",.2f", ".3f", ",.0f", ".6e"]),
    comma=st.booleans(),
    separator=st.sampled_from(",;\t|"),
    heading=st.sampled_from([(), ("date", "close"), ("DATUM", "Kurs"), ("x", "y")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newest_first=st.booleans(),
)
def test_read_rightly_or_refused_with_the_flag_that_settles_it(
    read, start, count, step, price, spell, style, comma, separator, heading, encoding, newest_first
):
    candles = [c._replace(close=max(c.close, 1)) for c in made_up(count * step, start, price)[::step]]
    marks = str.maketrans(",.", ".," if comma else ",.")
    rows = [(f"{c.day:{spell}}", f"{c.close:{style}}".translate(marks)) for c in candles]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([heading, *(rows[::-1] if newest_first else rows)])
    content = text.getvalue().encode(encoding)
    expected = [(c.day, float(f"{c.close:{style.lstrip(',')}}")) for c in candles]
    try:
        found = read(content)
    except FileError as error:
        assert "--date-order" in str(error) or "--decimal" in str(error)
        order = {"d": "dmy", "m": "mdy", "b": "mdy"}.get(spell[1], "ymd")
        found = read(content, date_order=order, decimal="comma" if comma else "point")
    # The one stated assumption: between commas, 43.684 is standard CSV and not a German 43684.
    if "assumed; see --decimal" in found.reading and comma:
        assert (separator, style) == (",", ",.0f")
        expected = [(day, close / 1000) for day, close in expected]
    (series,) = found.series
    assert (closes(series.candles), series.flaws) == (expected, [])


PIECES = ["", ",", ";", '"', "\n", " ", "-", ".", "e9", "99999", "\xff", "²", "Close", "Ticker", "12:00", "#"]


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 400), st.integers(0, 60), st.sampled_from(PIECES)), max_size=5))
def test_a_damaged_file_gives_sound_candles_or_a_file_error(read, edits):
    text = CLEAN[:400]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    try:
        found = read(text)
    except FileError as error:
        assert str(error).endswith((".", "?"))
        return
    for series in found.series:
        days = [candle.day for candle in series.candles]
        assert days and days == sorted(set(days))
        assert all(0 < candle.close < float("inf") for candle in series.candles)
