import openpyxl
import pytest

from stadf.commands.check_books import book_checks
from stadf.market.holdings import HoldingsError, Position, read_holdings
from stadf.settings import Settings

BOOK = (Position("BTC", 1.5), Position("DOGE", 250000), Position("ETH", -12.25))


@pytest.fixture
def read(tmp_path):
    def reading(content, encoding="utf-8"):
        (tmp_path / "holdings.csv").write_bytes(content.encode(encoding))
        return read_holdings(tmp_path / "holdings.csv")

    return reading


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("coin,quantity\nBTC,1.5\nDOGE,250000\nETH,-12.25", "utf-8"),
        ('COIN,Qty\r\nBTC,1.5\r\n\r\nDOGE,"250,000"\r\nETH,(12.25)\r\n,\r\n', "utf-8-sig"),
        ("Bestände, März\nMünze;Stück\nBTC;1,50000\nDOGE;250.000\nETH;12,25-\nSumme;9\n", "cp1252"),
        ("Монета;Количество\nBTC;1,5\nDOGE;250\xa0000\nETH;-12,25\n", "cp1251"),
        ("Asset\tAmount\nBTC\t1.5 BTC\nDOGE\t2.5E+05\nETH\t\u221212.25\n", "utf-16"),
        ("sep=;\nCurrency;Balance\nBTC;1.5\nDOGE;250'000\nETH;-12.25\nExported on 7 May 2021\n", "utf-8"),
        ('"coin,quantity"\n"BTC,1.5"\n"DOGE,250000"\n"ETH,-12.25"\n', "utf-8"),
        ("Name,Ticker,Side,Units\nA,BTC,Long,1.5\n# sold\nB,DOGE,,250000\nC,ETH,SHORT,12.25\n", "utf-8"),
        ("coin,quantity\rBitcoin (BTC),1.5\rDOGE,250000\rcoin,quantity\rETH,-12.25\r,249989.25\r", "utf-8"),
    ],
)
def test_files_as_spreadsheets_save_them_give_the_same_book(read, content, encoding):
    assert read(content, encoding) == BOOK


def test_a_workbook_gives_the_same_book(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Our book"], [], ["Coin", "Quantity"], *([one.name, one.quantity] for one in BOOK)):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read_holdings(tmp_path / "book.xlsx") == BOOK


@pytest.mark.parametrize(
    ("content", "currency"),
    [
        ("coin,value\nBTC,1200.5", ""),
        ("coin,Value (EUR)\nBTC,1200.5", "EUR"),
        ("coin,value_usd\nBTC,1200.5", "USD"),
        ("coin,Amount in USDT\nBTC,1200.5", "USDT"),
        ("coin;amount\nBTC;1.200,50 €", "EUR"),
        ('coin,value\nBTC,"$1,200.50"', "USD"),
        ("coin,value,currency\nBTC,1200.5,chf", "CHF"),
    ],
)
def test_a_value_keeps_its_currency(read, content, currency):
    assert read(content) == (Position("BTC", None, 1200.5, currency),)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("BTC,777\nETH,777", "no line has the headings"),
        ("coin,quantity\nBTC,1\nETH,777x", "quantity on line 3 is not a plain number"),
        ("coin,quantity\nBTC,$777", "quantity on line 2 is not a plain number"),
        ("coin,value\nBTC,777e300", "value on line 2 is not a plain number"),
        ("coin,quantity\nBTC,\nETH,777", "line 2 has neither"),
        ("coin,quantity\nBTC,1\nETH;777", "line 3 has neither"),
        ("coin,quantity\nBTC,1,777", "line 2 has more cells"),
        ("coin;quantity\nBTC;1.777", "on line 2, the mark"),
        ('coin,quantity\nBTC,"1,777"', "on line 2, the mark"),
        ("coin;quantity\nBTC;777.5\nETH;777,5", "line 2 has a decimal point, and line 3 a decimal comma"),
        ("coin,quantity\n,777\nETH,1", "line 2 names no coin"),
        ('coin,quantity,note\nBTC,1,"cold\nETH,777,\n', "quotation mark on line 2"),
        ("coin,quantity,side\nBTC,777,flat", "side on line 2"),
        ("coin,quantity,quantity\nBTC,777,1", "two columns headed quantity"),
        ("coin,quantity,value\nBTC,777,-777", "line 2 has a negative value"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line_and_no_amount(read, content, cause):
    with pytest.raises(HoldingsError, match=cause) as refusal:
        read(content)
    assert "777" not in str(refusal.value).partition("holdings.csv")[2]


def test_the_check_counts_rows_and_misses_a_named_file(tmp_path, read):
    assert "holdings" not in dict(book_checks(Settings(home=tmp_path)))
    assert "777" not in repr(read("coin,quantity,value\nBTC,777,\nETH,,777"))
    check = dict(book_checks(Settings(home=tmp_path)))["holdings"]
    assert "2 rows of holdings: 1 by quantity, 1 by value." in check()
    check = dict(book_checks(Settings(home=tmp_path, holdings={"file": "desk.csv"})))["holdings"]
    with pytest.raises(HoldingsError, match=r"desk\.csv: there is no such file"):
        check()


def test_a_name_in_an_unknown_code_page_is_not_guessed(read):
    assert read("coin,quantity,note\nBTC,1,冷钱包", "gbk") == (Position("BTC", 1),)
    with pytest.raises(HoldingsError, match="name on line 2 is in an unknown encoding"):
        read("coin,quantity\n币安人生,1", "gbk")
