import gzip
import zipfile

import pytest

from stadf.market.holdings import HoldingsError, read_holdings
from stadf.market.holdings.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS


@pytest.fixture
def nothing_is_parsed(monkeypatch):
    for parser in ("stadf.market.holdings.layout._text_sheets", "openpyxl.load_workbook"):
        monkeypatch.setattr(parser, lambda *_, **__: pytest.fail("the file was parsed"))


@pytest.mark.parametrize(
    ("piece", "times", "limit"),
    [
        (b"BTC,1\n", MAX_ROWS + 1, "200,000 rows"),
        (b"BTC,1\r", MAX_ROWS + 1, "200,000 rows"),
        (b",", MAX_CELLS + 1, "4,000,000 cells"),
        (b"x", MAX_BYTES, "30 MB"),
        (b"BTC,1.5\n", 15_000_000, "30 MB"),
    ],
)
def test_an_archive_past_a_limit_is_refused_unread(nothing_is_parsed, tmp_path, piece, times, limit):
    path = tmp_path / "holdings.csv.gz"
    path.write_bytes(gzip.compress(b"coin,quantity\n" + piece * times, 1))
    with pytest.raises(HoldingsError, match=f"more than {limit}, the limit for holdings"):
        read_holdings(path)


def test_a_workbook_past_the_limit_is_refused_unread(nothing_is_parsed, tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", "<row r='1'><c/></row>" * (MAX_ROWS + 1))
    with pytest.raises(HoldingsError, match="more than 200,000 rows"):
        read_holdings(tmp_path / "book.xlsx")


def test_headings_are_looked_for_only_at_the_start(tmp_path, monkeypatch):
    cells = []
    monkeypatch.setattr("stadf.market.holdings.layout.tidy", lambda cell: cells.append(cell) or cell)
    (tmp_path / "holdings.csv").write_bytes(b"\xe9,a\n" + b"BTC,1\n" * 4000 + b"last,2\n")
    with pytest.raises(HoldingsError, match="no line has the headings"):
        read_holdings(tmp_path / "holdings.csv")
    assert ("BTC" in cells, "last" in cells) == (True, False)


@pytest.mark.parametrize("blank", [b"\n", b"\r", b",,\n"])
def test_blank_lines_count_towards_the_start(tmp_path, blank):
    path = tmp_path / "holdings.csv"
    path.write_bytes(blank * 299 + b"coin,quantity\nBTC,1\n")
    assert len(read_holdings(path)) == 1
    path.write_bytes(blank * 300 + b"coin,quantity\nBTC,1\n")
    with pytest.raises(HoldingsError, match="within its first 300 lines"):
        read_holdings(path)


def test_a_line_too_wide_for_headings_is_not_read_to_its_end(tmp_path, monkeypatch):
    cells = []
    monkeypatch.setattr("stadf.market.holdings.layout.tidy", lambda cell: cells.append(cell) or cell)
    (tmp_path / "holdings.csv").write_bytes(b"\xe9,a" + b",b" * 30_000 + b",last\n")
    with pytest.raises(HoldingsError, match="no line has the headings"):
        read_holdings(tmp_path / "holdings.csv")
    assert ("b" in cells, "last" in cells) == (True, False)
