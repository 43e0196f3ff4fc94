"""Assets that are named in rows above their fields, and columns that only describe an asset."""

from pathlib import Path

import pandas as pd
import pytest

from stadf.market.files import read_prices
from tests.support.price_files import CANDLES, OTHER, closes, lines

FOLDER = Path(__file__).with_name("research")
PAIRS = list(zip(CANDLES, OTHER, strict=True))
BOTH = {"AAA": closes(CANDLES), "BBB": closes(OTHER)}


def table(heading, row="{a.day},{a.close},{b.close}"):
    return lines(heading, lambda pair: row.format(a=pair[0], b=pair[1]), PAIRS)


def assets(found):
    return {series.symbol: closes(series.candles) for series in found.series}


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("names_above_headings.csv", {"XBTUSD CURNCY": 36016.46, "XETUSD CURNCY": 2097.23}),
        ("by_ticker.xlsx", {"BTC-USD": 36016.46, "ETH-USD": 2097.23}),
        ("yield_column.csv", {"yield_column": 104.86}),
    ],
)
def test_exports_are_read_with_no_flag(name, last):
    assert {one.symbol: one.candles[-1].close for one in read_prices(FOLDER / name).series} == last


def test_bloombergs_blanks_before_a_listing_are_no_flaws():
    late = read_prices(FOLDER / "names_above_headings.csv").series[1]
    assert (str(late.candles[0].day), late.flaws) == ("2024-01-05", [])


@pytest.mark.parametrize(
    "heading",
    [
        ",AAA,BBB\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST",
        "Security,AAA,BBB\nCurrency,USD,USD\nPeriod,Daily,Daily\nDate,Close,Close",
        "Security,AAA,BBB\nCurrency,USD,EUR\nDate,Close,Close",
        "Prices,,\nStart,2023-03-01,2023-03-01\nName,AAA,BBB\n,,\nSource,Ours,Ours\nDate,Price,Price",
        "Name,AAA,BBB\nFirst day,2023-03-01,2023-03-02\nTimestamp,TRDPRC_1,TRDPRC_1",
    ],
)
def test_names_are_found_above_other_rows_of_headings(read, heading):
    assert assets(read(table(heading))) == BOTH


@pytest.mark.parametrize("names", [",AAA,,BBB,", ",AAA,,BBB", ",AAA,AAA,BBB,BBB"])
@pytest.mark.parametrize("between", ["", "\n,Last Price,Volume,Last Price,Volume"])
def test_a_name_covers_the_fields_up_to_the_next(read, names, between):
    heading = f"{names}{between}\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME"
    found = read(table(heading, "{a.day},{a.close},1,{b.close},2"))
    assert assets(found) == BOTH
    assert [one.candles[0].volume for one in found.series] == [1, 2]


@pytest.mark.parametrize("levels", [("Ticker", "Price"), ("Price", "Ticker")])
@pytest.mark.parametrize("named", [True, False])
def test_a_workbook_with_merged_headings(tmp_path, levels, named):
    columns = {
        (name, field): [getattr(candle, field.lower()) for candle in candles]
        for name, candles in (("AAA", CANDLES), ("BBB", OTHER))
        for field in ("Open", "High", "Low", "Close", "Volume")
    }
    frame = pd.DataFrame(columns, pd.DatetimeIndex([candle.day for candle in CANDLES], name="Date"))
    frame = frame.rename_axis(columns=["Ticker", "Price"]).reorder_levels(levels, axis=1).sort_index(axis=1)
    (frame if named else frame.rename_axis(columns=[None, None])).to_excel(tmp_path / "prices.xlsx")
    assert [one.candles for one in read_prices(tmp_path / "prices.xlsx").series] == [CANDLES, OTHER]


@pytest.mark.parametrize("above", ["Currency,USD,USD", "Our prices,,", ",AAA,\n,Last Price,Last Price"])
def test_columns_that_nothing_tells_apart_are_refused(refusal, above):
    assert "do not tell them apart" in refusal(table(f"{above}\nDate,Close,Close"))


@pytest.mark.parametrize("names", ["AAA,,,BBB,", ",AAA,,,BBB"])
def test_an_asset_with_its_own_dates_is_never_given_anothers(refusal, names):
    rows = zip(CANDLES[1:], OTHER, strict=False)
    heading = f"{names}\nDate,PX_LAST,,Date,PX_LAST"
    text = lines(heading, lambda p: f"{p[0].day},{p[0].close},,{p[1].day},{p[1].close}", rows)
    assert "--date-column" in refusal(text)
    assert "--date-column" in refusal(text, price_column="2")


@pytest.mark.parametrize("names", ["AAA,,,BBB,", ",AAA,,,BBB"])
def test_assets_whose_own_dates_agree_are_read(read, names):
    text = table(f"{names}\nDate,PX_LAST,,Date,PX_LAST", "{a.day},{a.close},,{b.day},{b.close}")
    assert assets(read(text)) == BOTH


@pytest.mark.parametrize(
    "measure",
    [
        *("ACME Dividend Yield", "Dividend", "Yield", "ACME Div Yld", "ACME P/E", "PE Ratio", "ACME EPS"),
        *(
            "acme_funding_rate",
            "DividendYield",
            "Staking APY",
            "BTC Dominance",
            "Earnings (USD)",
            "ACME Beta",
        ),
    ],
)
@pytest.mark.parametrize("price", ["ACME US Equity", "ACME Price"])
def test_a_measure_beside_a_price_is_no_asset(read, price, measure):
    found = read(table(f"Date,{price},{measure}"))
    assert assets(found) == {"coin": closes(CANDLES)}
    assert f"Not read: '{measure}'" in found.reading


@pytest.mark.parametrize(
    "heading", ["AAA,BETA", "aaa,eps", "AAA,YIELD", "Bitcoin,Yield Guild Games", "2Y Yield,10Y Yield"]
)
def test_a_name_that_resembles_a_measure_or_has_no_price_beside_it_is_an_asset(read, heading):
    assert set(assets(read(table(f"Date,{heading}")))) == set(heading.upper().split(","))


def test_a_measure_is_read_when_it_is_asked_for(only):
    assert closes(only(table("Date,ACME,ACME Yield"), price_column="ACME Yield").candles) == closes(OTHER)
