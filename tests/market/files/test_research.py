"""Files as vendors and statistics programs write them. Those in research/ hold made-up prices."""

import csv
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

from stadf.market.files import FileError, ReadOptions, read_prices
from tests.support.price_files import CANDLES, OTHER, closes, lines, made_up, ohlc

FOLDER = Path(__file__).with_name("research")


def column(name, heading):
    with (FOLDER / name).open() as file:
        return [float(row[heading]) for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    ("name", "heading", "frequency", "first", "last"),
    [
        ("coinmetrics_aaa", "ReferenceRateUSD", "daily", "2024-01-01", "2024-02-09"),
        ("coinmetrics_bbb", "ReferenceRateUSD", "daily", "2024-01-01", "2024-02-09"),
        ("coinmetrics_full", "PriceUSD", "daily", "2024-01-01", "2024-02-09"),
        ("empty_close_column", "Value", "daily", "2024-01-01", "2024-02-09"),
        ("year_dot_month", "P", "monthly", "1901-01-01", "1904-04-01"),
        ("quarters", "price", "quarterly", "1990-01-01", "1999-10-01"),
    ],
)
def test_read_with_no_flag(name, heading, frequency, first, last):
    found = read_prices(FOLDER / f"{name}.csv")
    (series,) = found.series
    assert [candle.close for candle in series.candles] == column(f"{name}.csv", heading)
    assert (series.symbol, series.frequency, series.flaws) == (name, frequency, [])
    assert (str(series.candles[0].day), str(series.candles[-1].day)) == (first, last)
    assert f"Closes from '{heading}'" in found.reading and "differs" not in found.reading


def test_a_measure_is_no_adjusted_close():
    found = read_prices(FOLDER / "coinmetrics_full.csv", ReadOptions(price_column="PriceUSD"))
    assert "differs" not in found.reading


@pytest.mark.parametrize(
    "heading",
    [
        "Dates,PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,PX_VOLUME",
        "Security,XBT Curncy\nPeriod,D\n\nDate,px_open,px_high,px_low,px_last,px_volume",
        "date,XBT PX_OPEN,XBT PX_HIGH,XBT PX_LOW,XBT PX_LAST,XBT PX_VOLUME",
        "Timestamp,OPEN_PRC,HIGH_1,LOW_1,TRDPRC_1,ACVOL_UNS",
        "Date,TR.PriceOpen,TR.PriceHigh,TR.PriceLow,TR.PriceClose,TR.Volume",
        "Date,CF_OPEN,CF_HIGH,CF_LOW,CF_LAST,CF_VOLUME",
        "date,OPENPRC,ASKHI,BIDLO,PRC,VOL",
        "DlyCalDt,DlyOpen,DlyHigh,DlyLow,DlyClose,DlyVol",
        "datadate,prcod,prchd,prcld,prccd,cshtrd",
        "Date,P_PRICE_OPEN,P_PRICE_HIGH,P_PRICE_LOW,P_PRICE,P_VOLUME",
        "Date,PO,PH,PL,P,VO",
        "Date,Open,High,Low,Settle,Volume",
        "t,o,h,l,c,v",
    ],
)
def test_a_terminals_fields_are_one_asset(only, heading):
    assert only(lines(heading, lambda c: f"{c.day},{ohlc(c)},{c.volume}")).candles == CANDLES


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "PX_BID,PX_LAST,CUR_MKT_CAP",
            "PX_CLOSE_1D,PX_LAST,PE_RATIO",
            "PX_BID,PX_MID,PX_ASK",
            "bid,mid,ask",
        ),
        *("D,P,E", "MV,P,RI", "Close (EUR),Close (USD),Close (BTC)", "close_btc,close_usd,TxCnt"),
        *("ReferenceRateUSD,PriceUSD,PriceBTC", "ReferenceRateBTC,ReferenceRateEUR,SplyCur"),
    ],
)
def test_the_price_among_other_fields(only, heading):
    series = only(lines(f"date,{heading}", lambda c: f"{c.day},{c.low},{c.close},{c.high}"))
    assert (series.symbol, closes(series.candles)) == ("coin", closes(CANDLES))


@pytest.mark.parametrize("heading", ["AdrActCnt,HashRate", "Bid Price,Ask Price", "NAV,Shares Outstanding"])
def test_fields_with_no_clear_close_among_them(refusal, heading):
    assert "--price-column" in refusal(lines(f"time,{heading}", lambda c: f"{c.day},{c.low},{c.high}"))


def test_the_times_of_sas(only):
    text = lines("date,close", lambda c: f"{c.day:%d%b%Y}:16:00:00,{c.close}".upper())
    assert closes(only(text).candles) == closes(CANDLES)


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        (",AAA Curncy,BBB Curncy\nDates,PX_LAST,PX_LAST", ["AAA CURNCY", "BBB CURNCY"]),
        ("date,AAA_PX_LAST,BBB_PX_LAST", ["AAA", "BBB"]),
        ("date,C,V", ["C", "V"]),
        ("date,BID,P", ["BID", "P"]),
        ("date,Close BTC,Close ETH", ["BTC", "ETH"]),
        ("date,EUR_close,USD_close", ["EUR", "USD"]),
    ],
)
def test_assets_side_by_side_stay_assets(read, heading, names):
    found = read(
        lines(heading, lambda p: f"{p[0].day},{p[0].close},{p[1].close}", zip(CANDLES, OTHER, strict=True))
    )
    assert [(s.symbol, closes(s.candles)) for s in found.series] == [
        (names[0], closes(CANDLES)),
        (names[1], closes(OTHER)),
    ]


def test_an_empty_close_gives_way_to_a_price_but_not_to_any_number(read, refusal):
    found = read(lines("time,PriceUSD,ReferenceRateUSD", lambda c: f"{c.day},NA,{c.close}"))
    assert closes(found.series[0].candles) == closes(CANDLES)
    assert "Empty, and so not read: 'PriceUSD'" in found.reading
    message = refusal(lines("date,close,Fixing", lambda c: f"{c.day},,{c.close}"))
    assert "'close' is empty" in message and "'Fixing'" in message


def test_day_numbers_from_r_are_not_taken_for_a_spreadsheets():
    with pytest.raises(FileError, match=r"2024-02-09 with --date-origin r, .* 1954-02-07 with"):
        read_prices(FOLDER / "r_day_numbers.csv")
    (series,) = read_prices(FOLDER / "r_day_numbers.csv", ReadOptions(date_origin="R")).series
    assert series.candles[0][:2] == (date(2024, 1, 1), 98.67)


@pytest.mark.parametrize(
    ("origin", "first"),
    [("r", 19417), ("stata", 23070), ("matlab", 738946), ("python", 738580), ("mjd", 60004)],
)
def test_day_numbers_of_other_programs(only, refusal, origin, first):
    text = lines("date,close", lambda n: f"{first + n},{CANDLES[n].close}", range(40))
    assert f"{CANDLES[-1].day} with --date-origin {origin}" in refusal(text)
    assert closes(only(text, date_origin=origin).candles) == closes(CANDLES)


@pytest.mark.parametrize(
    ("first", "origin"), [(2460004.5, None), (2460005, None), (43524, "1904-01-01"), (-9, "2023-03-10")]
)
def test_julian_days_need_no_flag_and_any_day_may_be_the_origin(only, first, origin):
    text = lines("date,close", lambda n: f"{first + n},{CANDLES[n].close}", range(40))
    assert closes(only(text, date_origin=origin).candles) == closes(CANDLES)


def test_day_numbers_that_nothing_explains(refusal):
    text = lines("date,close", lambda n: f"{7305 + n},5", range(40))
    assert "--date-origin" in refusal(text)
    assert "'lotus' is no origin" in refusal(text, date_origin="lotus")
    assert "'7305' is no date" in refusal(text, date_origin="matlab")


def test_hours_of_a_twelve_hour_clock():
    (series,) = read_prices(FOLDER / "hourly_am_pm.csv", ReadOptions(intraday="last")).series
    assert closes(series.candles) == [(date(2024, 1, n + 1), c) for n, c in enumerate((102.4, 104.8, 107.2))]


@pytest.mark.parametrize(
    "spell",
    [
        *("%Y-%m-%d %I %p", "%Y-%m-%d %I%p", "%Y-%m-%d_%I-%p", "%b %d %Y %I.%M %p", "%Y-%m-%d %I-%M-%S %p"),
        *("%Y-%m-%d %I:%M\u202f%p", "%Y-%m-%d %I:%M:%S.000 %p UTC", "%Y-%m-%d %p %I:%M", "%Y-%m-%d;%I %p"),
    ],
)
@pytest.mark.parametrize("english", [True, False])
def test_other_twelve_hour_clocks(only, refusal, spell, english):
    halves = ("AM", "PM") if english else ("오전", "오후") if "%p %I" in spell else ("a. m.", "p. m.")
    start = datetime(2023, 3, 1, tzinfo=UTC)
    heading = "date;time;close" if ";" in spell else "date;close"
    text = lines(heading, lambda n: f"{start + timedelta(hours=n):{spell}};{100 + n}", range(48))
    text = text.replace("AM", halves[0]).replace("PM", halves[1])
    assert "--intraday last" in refusal(text)
    assert [candle.close for candle in only(text, intraday="last").candles] == [123, 147]


def test_a_twelve_hour_clock_between_spaces(only):
    text = "2023-03-01 11:00 AM 5\n2023-03-01 01:00 PM 6\n"
    assert only(text, intraday="last").candles[0].close == 6


def periods(months):
    starts = [date(1995 - 3 * (months - 1) + n * months // 12, n * months % 12 + 1, 1) for n in range(40)]
    return [candle._replace(day=day) for candle, day in zip(made_up(), starts, strict=True)]


def spelled(form, day):
    quarter = day.month // 3 + 1
    return form.format(
        d=day, y=day.year, m=day.month, q=quarter, roman=("I", "II", "III", "IV")[min(quarter, 4) - 1],
        fraction=day.year + (day.month - 1) / 12, middle=day.year + (day.month - 0.5) / 12,
    )  # fmt: skip


MONTHS = """{y}.{m:02} {y},{m:02} {y}.{m} {y}:{m} {y}:{m:02} {y}m{m} {y}:M{m:02} {y}-M{m:02} {m:02}.{y}
    {d:%m/%y} {d:%b-%y} {d:%y-%b} {d:%b%y} {d:%B~%Y} {y}~{d:%b} {fraction:.3f} {fraction:.2f} {middle:.4f}"""
QUARTERS = """{y}Q{q} {y}q{q} {y}-Q{q} {y}~Q{q} {y}/Q{q} Q{q}~{y} Q{q}-{d:%y} Q{q}'{d:%y} {q}Q{y} {q}Q{d:%y}
    {y}-T{q} {y}~Quarter~{q} {y}:{roman} {y}:{q} {y}.{q} {y}-{q} {y}-0{q} {q}/{y} {y}{q} {y}0{q} {fraction:g}
    {y}-{m:02} {y}~(Q{q}) {d}"""


@pytest.mark.parametrize(
    ("months", "form"),
    [*((1, form) for form in MONTHS.split()), *((3, form) for form in QUARTERS.split()), (12, "{y}")],
)
def test_months_quarters_and_years(only, months, form):
    candles = periods(months)
    text = lines("date;close", lambda c: f"{spelled(form.replace('~', ' '), c.day)};{c.close}", candles[::-1])
    series = only(f"A title\n{text}Source: made up in 2024\n")
    assert closes(series.candles) == closes(candles)
    assert series.frequency == {1: "monthly", 3: "quarterly", 12: "yearly"}[months]


@pytest.mark.parametrize(
    ("heading", "form", "candles"),
    [
        ("Year,Month,Day", "{y},{m},{d.day}", CANDLES),
        ("month,year", "{d:%b},{y}", periods(1)),
        ("Year,Quarter", "{y},Q{q}", periods(3)),
    ],
)
def test_a_date_in_several_columns(only, heading, form, candles):
    text = lines(f"{heading},AAA", lambda c: f"{spelled(form, c.day)},{c.close}", candles)
    assert closes(only(text).candles) == closes(candles)


def test_periods_that_could_be_months_or_quarters(refusal):
    assert "not a full date" in refusal("date,close\n1990.1,5\n1990.2,6\n1990.3,7\n")
