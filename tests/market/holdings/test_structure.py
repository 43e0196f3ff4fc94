"""Ledgers, snapshots, totals, lots and debts, known by their shape."""

from datetime import date

import pytest

from stadf.market.holdings import HoldingsError
from stadf.report.text.holdings_file import describe_doubts, describe_skipped
from tests.support.read_books import held, reasons

SNAPSHOTS = """as of,fund,venue,coin,quantity
2025-03-04,alpha,a,BTC,7
2025-03-04,alpha,b,ETH,7
2025-03-05,alpha,a,BTC,2
2025-03-03,beta,a,BTC,7
2025-03-04,beta,a,SOL,3
"""


@pytest.mark.parametrize(
    "content",
    [
        "coin,amount,txn\nBTC,777,BUY\nBTC,1,SELL",
        "type,coin,amount\nAdvanced Trade Buy,BTC,777",
        "date,type,coin,amount\n2025-01-01,deposit,BTC,777",
        "date,side,coin,amount\n2025-01-01,buy,BTC,777",
        "coin,side,amount,price\nBTC,buy,777,3\nBTC,sell,1,4",
        "refid,asset,amount,balance\nA1,BTC,777,777",
        "Date,Sent Amount,Sent Currency,Received Amount,Received Currency\n2025-01-01,777,USD,1,BTC",
        "Richtung,Asset,Menge,Zeitpunkt\nEingang,BTC,777,2024-01-01 10:00\nAusgang,BTC,1,2024-01-03 10:00",
        "timestamp,coin,amount\n1741161600,BTC,777\n1741261600,ETH,1",
        "date,time,coin,amount\n2025-01-01,10:00,BTC,777\n2025-01-01,11:00,BTC,1",
        "UTC_Time,Account,Operation,Coin,Change\n2024-01-01 00:00:00,Spot,Buy,ETH,777",
        "Symbol,Side,Size,Entry Price,Exit Price\nBTCUSDT,long,777,60000,61000",
        "coin,quantity,status\nBTC,1,open\nETH,777,closed",
    ],
)
@pytest.mark.parametrize("snapshots", ["refuse", "latest"])
def test_a_ledger_is_refused_without_an_amount(read_file, content, snapshots):
    with pytest.raises(HoldingsError, match="list of transactions; export your balances") as refusal:
        read_file(content, snapshots=snapshots)
    assert "777" not in str(refusal.value).partition("holdings.csv")[2]


@pytest.mark.parametrize(
    "content",
    [
        "coin,quantity,note\nBTC,3,sold half in May",
        "coin,quantity,type\nBTC,1,trade\nBTC,2,deposit",
        "coin,quantity,purchase date\nBTC,1,2021-01-01\nBTC,2,2022-01-01",
        "venue,coin,quantity,last updated\na,BTC,1,2025-01-01\nb,BTC,2,2025-01-02",
        "venue,coin,quantity,timestamp\na,BTC,1,2025-01-01 10:00:01\nb,BTC,2,2025-01-01 10:00:07",
        "coin,quantity\nBTC,3\nTransactions\ndate,type,coin,quantity\n2025-01-01,buy,BTC,7",
        "account,coin,amount\nkraken,BTC,1\nTotal Return,BTC,2\nTotal,BTC,3",
        "coin,amount\nBTC,1\nBTC,2\nBTC Total,3",
        "row,coin,quantity\nSummary,BTC,3\nLot,BTC,1\nLot,BTC,2",
        "coin,quantity\nBTC,3\n,1\n,2",
        "coin,quantity,value\nMajor coins,,300\nBTC,1,100\nBTC,2,200\n,,300",
        "coin,free,locked,borrowed,interest\nBTC,4,1,1.5,0.5",
        "coin,free,locked,borrowed,netAsset\nBTC,4,1,2,3",
        ",free,used,total\nBTC,1,2,3",
        "coin,balance,locked\nBTC,1,2",
        "coin,quantity,position\nBTC,5,Supplied\nBTC,2,Borrowed",
        "coin,quantity,L or S\nBTC,5,long\nBTC,2,short",
        "coin,quantity,term\nBTC,1,long\nBTC,2,short",
        "coin,quantity\nBTC,5\nBTC (borrowed),2",
        "coin,amount,balance,price\nBTC,300,3,100",
        "name,currency,balance\nMy wallet,BTC,3",
        "name,amount\nBitcoin,3 BTC",
        "name,currency,amount,value\nBTC wallet,BTC,3,180000",
        "coin,balance,decimals\nBTC,3,8",
        "POSITIONS,HEADER,COIN,QTY\nPositions,Data,BTC,3",
    ],
)
def test_balances_are_counted_once_and_debts_subtracted(read_file, content):
    reading = read_file(content)
    assert (held(reading), reading.doubts) == ({"BTC": 3}, ())


def test_a_column_of_tickers_is_found_by_its_cells(read_file):
    assert held(read_file("name,abbr,amount\nOasis,ROSE,1\nSolana,SOL,2")) == {"ROSE": 1, "SOL": 2}


def test_groups_that_make_up_the_whole_book_are_skipped(read_file):
    reading = read_file("coin,value\nL1,3000\nBTC,1000\nETH,2000\nMemes,700\nDOGE,300\nPEPE,400")
    assert reasons(reading.skipped) == {2: "total", 5: "total"}
    assert sum(held(reading).values()) == 3700


@pytest.mark.parametrize(
    ("content", "line", "reason"),
    [
        ("coin,quantity,value\nBTC,1,1000\nETH,1,2000\nFOO,,3000", 4, "maybe-total"),
        ("venue,coin,quantity\na,BTC,1\nb,BTC,1\n,BTC,2", 4, "maybe-total"),
        ("coin,quantity\nBTC,1\nBTC,1", 3, "repeated-row"),
        ("coin,quantity\nBTC,1\ncoin,quantity\nBTC,2", 4, "repeated-table"),
        ("coin,value\nBTC,100\nTotal,900", 3, "total-differs"),
        ("coin,amount,currency\nBTC,250,EUR", 1, "amount-or-money"),
        ("coin,amount,balance\nBTC,250,2", 1, "two-amounts"),
        ("coin,balance,locked\nBTC,2,1", 1, "locked-apart"),
        ("coin,available,tied up\nBTC,2,1", 1, "free-only"),
        ("coin,quantity,note\nBTC,2,loan", 2, "maybe-debt"),
        ("coin,quantity,variable debt\nBTC,2,1", 1, "maybe-debt"),
        ("as of,coin,quantity\n2025-01-01,BTC,2\n2025-01-02,ETH,2", 2, "dated-rows"),
        ("coin,quantity\nXXBT,1\nLUNA,5", 3, "two-lunas"),
    ],
)
def test_a_reading_that_could_be_wrong_carries_a_doubt(read_file, content, line, reason):
    reading = read_file(content)
    assert reasons(reading.doubts) == {line: reason}
    assert describe_doubts(reading.doubts)[0].startswith(f"Check line {line} of the holdings file")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("coin,quantity\nBTC,5\nLiabilities\ncoin,quantity\nETH,2", "line 3 marks debts"),
        ("coin,quantity,value\nBTC,5,500\nLiabilities,,20\nETH,2,20", "line 3 marks debts"),
        ("coin,value\nBTC,5\nvenue,coin,quantity\na,BTC,2", "lines 2 and 4 list one coin in two tables"),
        ("account,coin,price,quantity,note\nFund A, LP,BTC,56000,120,", "line 2 has more cells"),
        (
            "Balances as at 2025-03-04\ncoin,qty\nBTC,1\nBalances as at 2025-03-05\ncoin,qty\nBTC,2",
            "ambiguous",
        ),
        (SNAPSHOTS, "ambiguous"),
        ("coin,free,locked\nBTC,#N/A,1", "quantity on line 2 is not a plain number"),
        ("symbol,balance,decimals\nETH,1500000000000000000,18", "line 2 may count the coin's smallest unit"),
        ("coin,quantity\n\x1b[32mBTC,1", "line 2 names no coin"),
        ("coin,quantity,fund\nBTC,1,a\0", "it is not text"),
        ("coin,qty\nBTC,1\nasset,qty\nETH,1\n" * 26, "more than 50 tables"),
    ],
)
def test_what_cannot_be_settled_is_refused(read_file, content, cause):
    with pytest.raises(HoldingsError, match=cause):
        read_file(content)


def test_the_latest_snapshot_is_taken_for_each_book(read_file):
    reading = read_file(SNAPSHOTS, snapshots="latest")
    assert held(reading) == {"BTC": 2, "SOL": 3}
    assert reading.days == {"alpha": date(2025, 3, 5), "beta": date(2025, 3, 4)}
    assert reasons(reading.doubts) == {3: "left-behind"}
    assert describe_skipped(reading.skipped) == ["Skipped lines 2, 3, 5: part of an earlier snapshot."]


def test_dates_that_could_be_in_either_order_name_no_day_and_no_latest(read_file):
    assert read_file("date,coin,qty\n03/04/2025,BTC,1").as_of is None
    assert read_file("date,coin,qty\n13/04/2025,BTC,1").as_of == date(2025, 4, 13)
    with pytest.raises(HoldingsError, match="day or the month first"):
        read_file("as of,coin,qty\n03/04/2025,BTC,1\n04/03/2025,BTC,2", snapshots="latest")


def test_a_bad_row_of_a_shared_file_fails_only_its_own_book(read_file):
    content = "fund,coin,quantity\nAlpha,ETH,1500\nbeta,ETH,-1500\ngamma,BTC,1\ngamma,SOL,x\nALPHA,BTC,2"
    reading = read_file(content, by_book=True)
    assert reading.books == ["Alpha", "beta", "gamma"]
    assert held(reading.of_book("alpha")) == {"ETH": 1500, "BTC": 2}
    assert held(reading.of_book("Beta")) == {"ETH": -1500}
    for attempt in (lambda: reading.of_book("gamma"), lambda: read_file(content)):
        with pytest.raises(HoldingsError, match="quantity on line 5"):
            attempt()
