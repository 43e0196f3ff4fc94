"""Made-up books under the headings of real exports, each saved in several ways."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

from stadf.market.holdings import HoldingsError, read_holdings_file
from tests.support.read_books import held

CASES = Path(__file__).parent / "cases"
USUAL = {"BTC": 1.5, "DOGE": 400_000}
LEDGER = "this is a list of transactions; export your balances"
RIGHT = {
    "chain_identifier": {"BTC": 1.5, "PEPE": 10_000_000_000},
    "earn": USUAL | {"USDT": 5000, "LDO": 300},
    "free_locked": USUAL,
    "full_names": USUAL,
    "group_rows": USUAL,
    "inverse_perpetual": {"BTC in USD": 30_000, "ETH in USD": -9000},
    "kraken": {"BTC": 2, "ETH": 10, "DOT": 3000, "SOL": 100, "USD": 20_000, "EUR": 500.5},
    "kraken_luna": {"BTC": 1.5, "LUNC": 20_000_000, "LUNA": 500},
    "ledger_money": LEDGER,
    "ledger_total": LEDGER,
    "ledger_unsigned": LEDGER,
    "liability": {"ETH": 10},
    "quoted_comma": {"BTC": 120},
    "renamed": {"POL": 50_000, "RENDER": 2000},
    "snapshots": 'ambiguous.*snapshots = "latest"',
    "statement_sections": {"BTC": 1.5, "ETH": 10},
    "symbol_then_name": USUAL | {"SHIB": 100_000_000},
    "totals": USUAL,
}


def rows_of(case):
    text = (CASES / f"{case}.csv").read_text()
    return list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ","))


def assert_right(path, case):
    if isinstance(RIGHT[case], str):
        with pytest.raises(HoldingsError, match=RIGHT[case]):
            read_holdings_file(path)
    else:
        reading = read_holdings_file(path)
        assert (held(reading), reading.doubts) == (RIGHT[case], ())


@pytest.mark.parametrize("case", sorted(path.stem for path in CASES.iterdir()))
def test_each_export_gives_its_book_however_it_is_saved(case, tmp_path):
    assert_right(CASES / f"{case}.csv", case)
    for separator in ",;\t|":
        for letters in (str, str.upper, str.lower):
            text = io.StringIO()
            csv.writer(text, delimiter=separator).writerows(rows_of(case))
            for encoding in ("utf-8-sig", "utf-16", "cp1252"):
                path = tmp_path / f"{ord(separator)}-{letters.__name__}-{encoding}.csv"
                path.write_bytes(letters(text.getvalue()).encode(encoding))
                assert_right(path, case)
    book = openpyxl.Workbook()
    for row in rows_of(case):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert_right(tmp_path / "book.xlsx", case)


def test_a_row_keeps_its_line_its_spelling_and_its_own_price():
    row = read_holdings_file(CASES / "symbol_then_name.csv").positions[0]
    assert (row.line, row.written, row.name, row.value, row.currency) == (
        4,
        "BTC (Bitcoin)",
        "BTC",
        90_000,
        "USD",
    )
    row = read_holdings_file(CASES / "full_names.csv").positions[1]
    assert (row.price, row.value, row.currency) == (0.1, 40_000, "USD")
