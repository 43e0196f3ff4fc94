from datetime import date

import pytest

from tests.support.price_files import CANDLES, CLEAN, OTHER, PLAIN, closes, lines, made_up, ohlc

PAIRS = list(zip(CANDLES, OTHER, strict=True))
BOTH = {"AAA": closes(CANDLES), "BBB": closes(OTHER)}


def side_by_side(heading):
    return lines(heading, lambda p: f"{p[0].day},{p[0].close},{p[1].close}", PAIRS)


def stacked(heading):
    return lines(heading, lambda p: f"{p[0].day},aaa,{p[0].close}\n{p[0].day},BBB,{p[1].close}", PAIRS)


def assets(found):
    return {series.symbol: closes(series.candles) for series in found.series}


def test_the_reading_of_a_plain_file(read):
    assert read(PLAIN).reading == (
        "Read as UTF-8 text separated by commas, with a decimal point. "
        "Dates from 'date', year first. Closes from 'close'."
    )


def test_one_asset_is_named_by_the_stem_or_the_flag(only):
    assert only(PLAIN, name="My coin.v2.csv").symbol == "My coin.v2"
    assert only(PLAIN, symbol="XYZ/USD").symbol == "XYZ/USD"


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("Daily prices\n\n", ""),
        ("sep=,\n", ""),
        ("Symbol,XYZ\nCurrency,USD\nDate,2023-04-10\n,,,,,\n", ""),
        ("As of,2023-04-10,2500.5\n", ""),
        ("# prices; open; close\n", "# end\n"),
        ("Prices,,,,,\n", "Average,1,2,3,4,5\n"),
        ("", "\nSource: an exchange, 2023\n"),
    ],
)
def test_titles_and_footers_are_skipped_and_mentioned(read, above, below):
    found = read(above + CLEAN + below)
    assert (found.series[0].candles, found.series[0].flaws) == (CANDLES, [])
    assert "Skipped" in found.reading


def test_files_joined_end_to_end(only, refusal):
    heading, *rows = CLEAN.splitlines(keepends=True)
    first, second = "".join(rows[:20]), "".join(rows[20:])
    assert only(heading + second + heading + first).candles == CANDLES
    assert "line 22 starts a second table" in refusal(
        f"{heading}{first}Date,Close,High,Low,Open,Vol\n{second}"
    )


@pytest.mark.parametrize(
    "heading", ["", ",0", "Date,0", "when,Bitcoin", "observation_date,CBBTCUSD", "Date,Closing Price (USD)"]
)
def test_a_single_column_of_numbers_is_the_price(only, heading):
    assert closes(only(lines(heading, lambda c: f"{c.day},{c.close}")).candles) == closes(CANDLES)


@pytest.mark.parametrize(
    "text",
    [
        stacked("date,ticker,close"),
        stacked(""),
        side_by_side("Date,AAA,BBB"),
        side_by_side(",aaa,bbb"),
        side_by_side("Date,AAA_close,BBB_close"),
        side_by_side("Date,Close AAA,Close BBB"),
        side_by_side("Date,\"('Close', 'AAA')\",\"('Close', 'BBB')\""),
        side_by_side("Price,Close,Close\nTicker,AAA,BBB\nDate,,"),
        side_by_side("Ticker,AAA,BBB\nPrice,Close,Close\nDate,,"),
        side_by_side(",Close,\n,AAA,BBB"),
        side_by_side("Date,Close\nDate,AAA,BBB"),
    ],
    ids=lambda text: text[:24],
)
def test_many_assets(read, text):
    assert assets(read(text)) == BOTH
    assert assets(read(text, symbol="bbb")) == {"BBB": BOTH["BBB"]}


def test_each_asset_keeps_its_own_open_and_volume(read):
    found = read(
        lines(
            "Price,Close,Close,Open,Open,Volume,Volume\nTicker,AAA,BBB,AAA,BBB,AAA,BBB\nDate,,,,,,",
            lambda p: f"{p[0].day},{p[0].close},{p[1].close},{p[0].open},{p[1].open},1,2",
            PAIRS,
        )
    )
    assert [series.candles[0][2:] for series in found.series] == [(2500, None, None, 1), (31, None, None, 2)]


@pytest.mark.parametrize("ticker", ["T", "ID", "LOW", "DATA"])
def test_a_ticker_that_is_also_a_heading(read, ticker):
    assert assets(read(side_by_side(f"Date,AAA,{ticker}"))) == {"AAA": BOTH["AAA"], ticker: BOTH["BBB"]}


def test_blanks_beside_other_assets_are_flaws_only_inside_a_history(read):
    found = read("date,A,B,C\n2024-01-01,1,,0\n2024-01-02,2,5,0\n2024-01-03,3,,0\n2024-01-04,,6,0\n")
    assert [(s.symbol, [flaw.day.day for flaw in s.flaws]) for s in found.series] == [("A", []), ("B", [3])]
    assert "no positive price: C" in found.reading


def test_assets_under_an_unknown_heading(read, refusal):
    assert "--symbol-column" in refusal(stacked("date,thing,close"))
    assert assets(read(stacked("date,thing,close"), symbol_column="THING")) == BOTH


def test_one_asset_spelled_in_two_ways(read, refusal):
    text = stacked("date,symbol,close")
    assert "'AAA.' on line 2 and 'AAA' on line 4" in refusal(text.replace("aaa", "aaa.", 1))
    assert list(assets(read(text.replace("aaa", "e\u0301", 1).replace("aaa", "é")))) == ["BBB", "É"]


def test_a_row_without_its_asset(refusal):
    assert "line 2 names no asset" in refusal(stacked("date,symbol,close").replace("aaa", "", 1))


@pytest.mark.parametrize(
    "text",
    [
        side_by_side(""),
        side_by_side("date,close,close"),
        side_by_side("date,AAA price,BBB"),
        side_by_side("date,volume,change"),
        lines("dia,w,x,y,z", lambda c: f"{c.day},{ohlc(c)}"),
        lines("date,open,high,low,x", lambda c: f"{c.day},{ohlc(c)}"),
    ],
    ids=lambda text: text[:24],
)
def test_an_unclear_close_is_not_guessed(only, refusal, text):
    assert "--price-column" in refusal(text)
    column = "5" if text.count(",") > 100 else "2"
    assert closes(only(text, price_column=column).candles) == closes(CANDLES)


@pytest.mark.parametrize("heading", ["date,AAA,date,BBB", "date,x,date,close", "a,AAA,b,BBB"])
def test_histories_side_by_side_keep_their_own_dates(only, refusal, heading):
    later = made_up(start=date(2023, 6, 1), seed=3)
    text = lines(
        heading,
        lambda p: f"{p[0].day},{p[0].close},{p[1].day},{p[1].close}",
        zip(CANDLES, later, strict=True),
    )
    assert "columns 1 and 3 hold different dates" in refusal(text)
    assert closes(only(text, date_column="3", price_column="4").candles) == closes(later)


@pytest.mark.parametrize("head", [1, 6, 30])
def test_two_separators_in_one_file(refusal, head):
    assert "separated unlike the rest" in refusal(PLAIN.replace(",", ";", head + 1))


def test_a_bad_first_row_without_headings_is_a_flaw_not_a_title(only):
    series = only("2023-02-28,oops\n" + PLAIN.partition("\n")[2])
    assert [flaw[:2] for flaw in series.flaws] == [(date(2023, 2, 28), "unreadable")]


def test_columns_that_do_not_behave_as_prices(refusal):
    assert "as returns are" in refusal(lines("date,AAA", lambda c: f"{c.day},{c.close / c.open - 1}"))
    assert "far outside" in refusal(lines("date,open,high,low,x,value", lambda c: f"{c.day},{ohlc(c)},99999"))


def test_several_price_columns_by_flag(read):
    assert assets(read(side_by_side("date,AAA price,BBB"), price_column="2, bbb")) == BOTH


def test_an_adjusted_close_that_differs_is_pointed_out(read):
    text = side_by_side("Date,Close,Adj Close")
    assert assets(read(text)) == {"coin": BOTH["AAA"]}
    assert "'Adj Close' differs" in read(text).reading
    assert assets(read(text, price_column="adj close")) == {"coin": BOTH["BBB"]}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"price_column": "Clsoe"}, "Did you mean 'Close'?"),
        ({"price_column": "9"}, "It has 'Date', 'Open'"),
        ({"price_column": "Date"}, "holds the dates"),
        ({"date_column": "Volume"}, "--date-column"),
        ({"symbol_column": "x"}, "--symbol-column"),
        ({"symbol": " "}, "--symbol"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"encoding": "utf-32"}, "--encoding"),
        ({"timezone": "Mars/Base"}, "--timezone"),
    ],
)
def test_bad_options(refusal, options, words):
    assert words in refusal(CLEAN, **options)


def test_a_symbol_that_the_file_lacks(refusal):
    assert "it holds AAA, BBB, but not 'CCC'" in refusal(stacked("date,symbol,close"), symbol="CCC")
