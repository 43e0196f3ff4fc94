"""A small file that swells is refused before the work that it would cause."""

import gzip
import io
import json
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

from stadf.market.files import FileError, read_prices
from stadf.market.holdings import HoldingsError, read_holdings
from tests.support.price_files import PLAIN

TABLE = b"date,close\n2021-01-13,1.5\n2021-01-14,2.5\n"
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def refusal(tmp_path):
    def refuse(data):
        (tmp_path / "prices").write_bytes(data)
        with pytest.raises(FileError) as caught:
            read_prices(tmp_path / "prices")
        return str(caught.value)

    return refuse


def forbid(monkeypatch, *names):
    for name in names:
        monkeypatch.setattr(name, lambda *_, name=name, **__: pytest.fail(f"{name} was reached"))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(rows="", **parts):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    members[SHEET] = members[SHEET].replace("<sheetData></sheetData>", "<sheetData/>")
    members[SHEET] = members[SHEET].replace("<sheetData/>", f"<sheetData>{rows}</sheetData>")
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    if "sharedStrings" in parts:
        listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        members["[Content_Types].xml"] = members["[Content_Types].xml"].replace("</Types>", listed)
    return zipped(members | {f"xl/{name}.xml": part for name, part in parts.items()})


@pytest.mark.parametrize(
    ("start", "piece", "times", "limit"),
    [
        (TABLE, b",", 90_000_000, "30,000,000 cells"),
        (TABLE, b"," * 999 + b"\n", 30_001, "30,000,000 cells"),
        (TABLE, b"1,2\n", 2_000_000, "2,000,000 rows"),
        (TABLE, b"\r", 2_000_000, "2,000,000 rows"),
        (TABLE, b",", 100_000, "100,000 columns"),
        (b"[", b"[1,2],", 2_000_001, "2,000,000 rows"),
        (b'{"a":[', b"1,", 30_000_001, "30,000,000 cells"),
    ],
    ids=["commas", "wide rows", "rows", "blank lines", "one row", "JSON rows", "JSON cells"],
)
def test_text_past_a_limit_is_refused_unparsed(refusal, monkeypatch, start, piece, times, limit):
    forbid(monkeypatch, "json.loads", "stadf.market.files.reader.find_table")
    if "rows" in limit:
        forbid(monkeypatch, "csv.reader")
    assert f"more than {limit}, the limit" in refusal(gzip.compress(start + piece * times, 1))


def test_spaces_that_align_columns_are_not_counted_as_cells(tmp_path, monkeypatch):
    monkeypatch.setattr("stadf.market.files.formats.limits.MAX_CELLS", 6)
    (tmp_path / "prices").write_bytes(TABLE.replace(b",", b" " * 20))
    assert read_prices(tmp_path / "prices").series[0].candles[-1].close == 2.5


def test_one_wide_row_among_many_spans_them_all(refusal):
    rows = b"2021-01-13,1.5" + b",1" * 40_000 + b"\n" + b"2021-01-14,2.5\n" * 1000
    assert "30,000,000 cells" in refusal(rows)


def test_a_long_name_over_many_json_rows_counts_in_each(refusal):
    rows = [["2021-01-13", 1.5]] * 200
    assert "100 MB" in refusal(json.dumps({"a" * 10**6: rows, "b": rows}).encode())


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_is_read_only_if_it_states_its_true_size(tmp_path, refusal, method):
    (tmp_path / "true").write_bytes(zipped({"a.csv": TABLE}, method))
    assert read_prices(tmp_path / "true").series[0].candles[-1].close == 2.5
    data = bytearray(zipped({"a.csv": TABLE + b"\n" * 10**6}, method))
    entry = data.index(b"PK\x01\x02")
    struct.pack_into("<I", data, entry + 16, zlib.crc32(TABLE))
    struct.pack_into("<I", data, entry + 24, len(TABLE))
    assert "damaged" in refusal(data)


def test_an_archive_of_too_many_files_is_not_opened(refusal):
    assert "10,000 files" in refusal(zipped({str(name): "" for name in range(10_001)}, zipfile.ZIP_STORED))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: workbook("<row/>" * 2_000_001), "2,000,000 rows"),
        (lambda: workbook(styles="<styleSheet>" + "<xf/>" * 500_000), "500,000 tags"),
        (lambda: workbook(workbook="<workbook>" + "<sheet/>" * 10_001), "10,000 files or sheets"),
        (lambda: workbook(sharedStrings='<!DOCTYPE a [<!ENTITY b "c">]><sst/>'), "damaged"),
    ],
    ids=["rows", "styles", "sheets", "entities"],
)
def test_a_workbook_past_a_limit_is_refused_unparsed(refusal, monkeypatch, make, words):
    forbid(monkeypatch, "openpyxl.load_workbook")
    assert words in refusal(make())


def test_a_shared_text_counts_in_each_cell_that_uses_it(refusal):
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    texts = f'<sst xmlns="{space}"><si><t>{"a" * 10**6}</t></si></sst>'
    assert "100 MB" in refusal(workbook('<row><c t="s"><v>0</v></c></row>' * 101, sharedStrings=texts))


def test_far_cells_are_held_to_the_limit_for_holdings(tmp_path):
    rows = "".join(f'<row r="{line}"><c r="XFD{line}"><v>1</v></c></row>' for line in range(1, 250))
    (tmp_path / "book.xlsx").write_bytes(workbook(rows))
    with pytest.raises(HoldingsError, match="4,000,000 cells, the limit for holdings"):
        read_holdings(tmp_path / "book.xlsx")


def _one_text_in_many_rows():
    return pa.DictionaryArray.from_arrays(np.zeros(101, np.int32), ["a" * 10**6])


@pytest.mark.parametrize(
    ("write", "column", "limit"),
    [
        (feather.write_feather, lambda: np.zeros(2_000_001, np.int8), "2,000,000 rows"),
        (feather.write_feather, _one_text_in_many_rows, "100 MB"),
        (parquet.write_table, _one_text_in_many_rows, "100 MB"),
    ],
)
def test_an_arrow_file_past_a_limit_is_refused_unconverted(refusal, monkeypatch, write, column, limit):
    forbid(monkeypatch, "pandas.read_feather", "pandas.read_parquet")
    write(pa.table({"close": column()}), file := io.BytesIO())
    assert limit in refusal(file.getvalue())


def test_a_very_wide_heading_costs_nothing_in_each_short_row(only, monkeypatch):
    looked_at = []
    monkeypatch.setattr("stadf.market.files.layout.price_columns.is_null", looked_at.append)
    heading, rows = PLAIN.split("\n", 1)
    assert len(only(f"{heading}{',' * 40_000}\n{rows}").candles) == rows.count("\n")
    assert 0 < len(looked_at) < 1000


def test_many_headings_over_short_rows_are_refused(refusal):
    heading, rows = PLAIN.split("\n", 1)
    assert "line 1 has 5,002 cells, over 20 times" in refusal(
        f"{heading}{',adjusted' * 5000}\n{rows}".encode()
    )
