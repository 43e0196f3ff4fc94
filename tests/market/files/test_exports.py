"""Real downloads, and made-up files in the shape of other sites' downloads."""

import csv
from datetime import date, timedelta
from statistics import median

import pytest

from stadf.market.candles import Candle
from stadf.market.files import read_prices
from tests.support.price_files import CANDLES, closes, german, lines, ohlc, unix


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("binance_vision_BTCUSDT-1d-2024-01_ms", 31),
        ("coingecko_btc-usd-max", 4354),
        ("cryptodatadownload_Binance_BTCUSDT_d", 2805),
        ("investing_en_BTC", 1588),
        ("kraken_XBTUSD_1440", 2722),
        ("yahoo_BTC-USD", 366),
        ("yfinance_BTC-USD_three_row_header", 2191),
    ],
)
def test_bitcoin_downloads_agree_with_coin_metrics_on_the_same_days(shared, name, rows):
    truth = {row["date"]: float(row["close"]) for row in rows_of(shared / "data/coinmetrics/btc.csv")}
    (series,) = read_prices(shared / f"data/exports/{name}.csv").series

    def difference(shift):
        return median(abs(c.close / truth[str(c.day + timedelta(shift))] - 1) for c in series.candles)

    assert (series.symbol, series.frequency) == (name, "daily")
    assert len(series.candles) + len(series.flaws) == rows
    assert difference(0) < min(0.005, difference(-1), difference(1))


def test_prices_rounded_to_zero_are_set_aside_and_coarse_ones_pointed_out(shared):
    path = shared / "data/exports/yahoo_SHIB-USD_zero_prices.csv"
    found = read_prices(path)
    zeros = [(row["Date"], "zero") for row in rows_of(path) if float(row["Close"]) == 0]
    assert [(str(flaw.day), flaw.kind) for flaw in found.series[0].flaws] == zeros
    assert len(found.series[0].candles) == 723 - len(zeros)
    assert "rounded in steps" in found.reading


def test_a_monthly_series_from_1871(shared):
    (series,) = read_prices(shared / "data/psy_sp500.csv").series
    assert (series.frequency, len(series.candles)) == ("monthly", 1680)
    assert series.candles[0] == Candle(date(1871, 1, 1), 100.0)


@pytest.mark.parametrize(
    "pattern", ["LUNA*", "COCOS*", "ETHDOWN*", "SHIB*", "USDC*", pytest.param("*", marks=pytest.mark.slow)]
)
def test_crashes_splits_and_tiny_prices_are_read_row_for_row(shared, pattern):
    paths = list((shared / "data/binance").glob(pattern))
    assert paths
    for path in paths:
        expected = [
            Candle(date.fromisoformat(row["date"]), *(float(row[field]) for field in Candle._fields[1:]))
            for row in rows_of(path)
        ]
        assert read_prices(path).series[0].candles == expected, path.name


def investing(heading, spell):
    def row(c):
        cells = [f"{c.day:{spell}}", *map(german, (c.close, c.open, c.high, c.low)), "60,58K", "-0,60%"]
        return ",".join(f'"{cell}"' for cell in cells)

    return lines(heading, row, CANDLES[::-1])


@pytest.mark.parametrize(
    ("heading", "spell", "encoding"),
    [
        ("Datum,Zuletzt,Eröffn.,Hoch,Tief,Vol.,+/- %", "%d.%m.%Y", "utf-8-sig"),
        ("Date,Dernier,Ouv., Plus Haut,Plus Bas,Vol.,Variation %", "%d/%m/%Y", "cp1252"),
        ("Fecha,Último,Apertura,Máximo,Mínimo,Vol.,% var.", "%d.%m.%Y", "mac_roman"),
        ("Data,Último,Abertura,Máxima,Mínima,Vol.,Var%", "%d.%m.%Y", "cp850"),
        ("Data,Ostatnio,Otwarcie,Max.,Min.,Wol.,Zmiana%", "%d.%m.%Y", "cp1250"),
        ("Tarih,Şimdi,Aç\u0131l\u0131ş,Yüksek,Düşük,Hac.,Fark %", "%d.%m.%Y", "cp1254"),
        ("Дата,Цена,Откр.,Макс.,Мин.,Объём,Изм. %", "%d.%m.%Y", "cp1251"),
        ("日付,終値,始値,高値,安値,出来高,変化率 %", "%Y/%m/%d", "cp932"),
        ("日期,收盘,开盘,高,低,交易量,涨跌幅", "%Y年%m月%d日", "gb18030"),
        ("날짜,종가,시가,고가,저가,거래량,변동 %", "%Y- %m- %d", "cp949"),
    ],
)
def test_investing_in_other_languages_and_code_pages(only, heading, spell, encoding):
    series = only(investing(heading, spell).encode(encoding))
    assert series.candles == [candle._replace(volume=60580.0) for candle in CANDLES]


SHAPES = {
    "coinmarketcap": lines(
        "\ufefftimeOpen;timeClose;timeHigh;timeLow;name;open;high;low;close;volume;marketCap;timestamp",
        lambda c: (
            f'"{c.day}T00:00:00.000Z";"{c.day}T23:59:59.999Z";"{c.day}T15:53:00.000Z";"{c.day}T00:34:00.000Z";'
            f'"2781";{ohlc(c, ";")};{c.volume};2204868785654.89;"{c.day}T23:59:59.999Z"'
        ),
        CANDLES[::-1],
    ),
    "coinmarketcap saved by excel": lines(
        "timeOpen;timeClose;priceOpen;priceHigh;priceLow;priceClose;volume",
        lambda c: f"{unix(c) * 1e3:.5E};{unix(c) * 1e3 + 86399999:.5E};{ohlc(c, ';')};{c.volume}",
    ).replace(".", ","),
    "nasdaq": lines(
        "Date,Close/Last,Volume,Open,High,Low",
        lambda c: f"{c.day:%m/%d/%Y},${c.close},{c.volume},${c.open},${c.high},${c.low}",
    ),
    "stooq": lines(
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>",
        lambda c: f"X.V,D,{c.day:%Y%m%d},000000,{ohlc(c)},{c.volume},0",
    ),
    "metatrader": lines("", lambda c: f"{c.day:%Y.%m.%d},00:00,{ohlc(c)},{c.volume}"),
    "binance microseconds": lines(
        "", lambda c: f"{unix(c)}000000,{ohlc(c)},{c.volume},{unix(c) + 86399}999999,9.5,7,1.5,2.5,0"
    ),
    "coinbase api": lines("", lambda c: f"{unix(c)},{c.low},{c.high},{c.open},{c.close},{c.volume}"),
    "kraken api": lines("", lambda c: f"{unix(c)},{ohlc(c)},{c.low + 1},{c.volume},12"),
    "close first, no headings": lines(
        "", lambda c: f"{c.day},{c.close},{c.high},{c.low},{c.open},{c.volume}"
    ),
    "yfinance": lines(
        "Price,Close,High,Low,Open,Volume\nTicker,X,X,X,X,X\nDate,,,,,",
        lambda c: f"{c.day},{c.close},{c.high},{c.low},{c.open},{c.volume}",
    ),
    "pandas index": lines(
        ",timestamp,open,high,low,close,volume", lambda c: f"{c.day.day},{unix(c)}000,{ohlc(c)},{c.volume}"
    ),
    "r row names": lines(
        '"X.Open" "X.High" "X.Low" "X.Close" "X.Volume"', lambda c: f'"{c.day}" {ohlc(c, " ")} {c.volume}'
    ),
    "currency in headings": lines(
        "timestamp,open (USD),high (USD),low (USD),close (USD),volume",
        lambda c: f"{c.day},{ohlc(c)},{c.volume}",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_other_downloads_give_the_same_candles(only, shape):
    series = only(SHAPES[shape])
    assert (series.candles, series.flaws) == (CANDLES, [])


def coingecko(heading):
    return lines(
        f"{heading},price,market_cap,total_volume",
        lambda c: f"{c.day + timedelta(1)} 00:00:00 UTC,{c.close},1500517590,0",
    )


@pytest.mark.parametrize("heading", ["snapped_at", "SNAPPED_AT", "ï»¿snapped_at"])
def test_a_coingecko_row_is_the_close_of_the_day_before(read, heading):
    found = read(coingecko(heading))
    assert closes(found.series[0].candles) == closes(CANDLES)
    assert "day before" in found.reading


def test_a_coingecko_file_under_another_heading_is_not_guessed(only, refusal):
    assert "--stamp end" in refusal(coingecko("date"))
    assert closes(only(coingecko("date"), stamp="end").candles) == closes(CANDLES)
    assert only(coingecko("date"), stamp="start").candles[0].day == CANDLES[1].day
