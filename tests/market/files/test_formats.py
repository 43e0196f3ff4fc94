import gzip
import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from stadf.market.files import FileError, read_prices
from stadf.market.files.formats import limits
from tests.support.price_files import CANDLES, CLEAN, PLAIN, closes, german, lines

TABLE = [["Date", "Close", "Open", "High", "Low", "Volume"], *map(list, CANDLES)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(**members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return saved.getvalue()


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "carriage returns": CLEAN.replace("\n", "\r"),
    "blank lines": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.strip(),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "aligned": CLEAN.replace(",", "   "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "leading separator": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "lines quoted whole": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "semicolons and commas": CLEAN.replace(",", ";").replace(".", ","),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "zip": zipped(prices=CLEAN),
    "xlsx": workbook(Prices=TABLE),
    "xlsx with a cover": workbook(
        About=[["Made", date(2023, 5, 1)]], Prices=[["Title"], [], *TABLE], Empty=[]
    ),
    "xlsx off the corner": workbook(Prices=[[], *([None, None, *row] for row in TABLE)]),
    "xlsx of text": workbook(
        Prices=[TABLE[0], *([f"{c.day:%d.%m.%Y}", *map(german, c[1:])] for c in CANDLES)]
    ),
    "xlsx of whole lines": workbook(Prices=[[line] for line in CLEAN.splitlines()]),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_candles_however_saved(only, way):
    series = only(SAVED[way])
    assert (series.candles, series.flaws) == (CANDLES, [])


def test_a_workbook_number_needs_no_decimal_mark(only):
    assert only(workbook(S=[["date", "close"], [date(2024, 1, 1), 1.234]])).candles[0].close == 1.234


def test_a_workbook_with_times_in_their_own_column(only):
    rows = [
        [datetime.combine(c.day, time()), time(hour), c.close + hour - 18]
        for c in CANDLES
        for hour in (6, 18)
    ]
    series = only(workbook(S=[["date", "time", "close"], *rows]), intraday="last")
    assert [candle.close for candle in series.candles] == pytest.approx([c.close for c in CANDLES])


def test_two_sheets_of_prices(only, refusal):
    book = workbook(All=TABLE, Few=TABLE[:6])
    assert "'All', 'Few'" in refusal(book) and "--sheet" in refusal(book)
    assert only(book, sheet="few").candles == only(book, sheet="2").candles == CANDLES[:5]
    assert "no sheet 'x'" in refusal(book, sheet="x")


def test_an_assumed_code_page_is_said_and_never_names_an_asset(read, refusal):
    assert "CP1252 text (assumed" in read(f"Café\n{PLAIN}".encode("cp1252")).reading
    text = lines("date,Эфир,Рубль", lambda c: f"{c.day},{c.close},{c.open}").encode("cp1251")
    assert "--encoding" in refusal(text)
    assert [series.symbol for series in read(text, encoding="cp1251").series] == ["РУБЛЬ", "ЭФИР"]


def test_a_note_may_span_lines_but_an_open_quote_swallows_no_rows(only, refusal):
    text = lines("date,close,note", lambda c: f"{c.day},{c.close},{'?' if c.day.day == 20 else ''}")
    assert closes(only(text.replace("?", '"two\nlines"')).candles) == closes(CANDLES)
    assert "line 21 is never closed" in refusal(text.replace("?", '"open'))


REFUSED = {
    "empty": b"",
    "no prices": "date,close\n",
    "no column holds dates": "close\n1.5\n2.5\n",
    "no column holds prices": "date,what\n2024-01-01,rain\n",
    "no positive price": "date,close\n2024-01-01,\n",
    "sentences": "On 2024-01-01 the download failed after 3 tries\n",
    "web page": "<!DOCTYPE html><html>Too many requests</html>",
    "JSON": '{"prices": [[1704067200000, 5.5]]}',
    "old .xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(64),
    "not text": bytes(range(256)),
    "archive is damaged": workbook(S=TABLE)[:900],
    "workbook is damaged": zipped(**{"xl/workbook.xml": "<"}),
    "holds 2 files": zipped(a=PLAIN, b=PLAIN),
    "office document": zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet"),
    "does not end": "x" * 200_000,
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_not_a_price_file(refusal, words):
    assert words in refusal(REFUSED[words])


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(FileError, match="no such file"):
        read_prices(tmp_path / "absent.csv")
    with pytest.raises(FileError, match="folder"):
        read_prices(tmp_path)


def test_a_file_over_the_limit(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(FileError, match="more than 100 MB"):
        read_prices(tmp_path / "huge.csv")


def test_the_limits_apply_to_unpacked_bytes_and_to_rows(monkeypatch, refusal):
    monkeypatch.setattr(limits, "MAX_CELLS", 70)
    assert "more than 70 cells" in refusal(PLAIN)
    assert "more than 70 cells" in refusal(workbook(S=TABLE[1:]))
    monkeypatch.setattr(limits, "MAX_ROWS", 30)
    assert "more than 30 rows" in refusal(PLAIN)
    monkeypatch.setattr(limits, "MAX_BYTES", 5000)
    assert "MB, the limit" in refusal(gzip.compress(b"0" * 6000))
    assert "MB, the limit" in refusal(zipped(a="0" * 6000))
