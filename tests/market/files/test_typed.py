"""JSON, Parquet and Feather, which know numbers and dates from text."""

import gzip
import io
import json
import sys
from decimal import Decimal

import pandas as pd
import pytest

from stadf.market.files.formats import limits
from tests.support.price_files import CANDLES, OTHER, closes, unix

FRAME = pd.DataFrame(CANDLES).drop(columns="day").set_axis(pd.to_datetime([c.day for c in CANDLES]))
DATED = FRAME.rename_axis("date").reset_index()
RECORDS = [c._asdict() | {"day": str(c.day)} for c in CANDLES]


def ccxt(candles):
    return [[unix(c) * 1000, c.open, c.high, c.low, c.close, c.volume] for c in candles]


def feather(frame):
    frame.to_feather(saved := io.BytesIO())
    return saved.getvalue()


SAVED = {
    "records": lambda: json.dumps(RECORDS, indent=2),
    "records in UTF-16": lambda: json.dumps(RECORDS).encode("utf-16"),
    "a record to a line": lambda: "\r\n".join(map(json.dumps, RECORDS)) + "\r\n",
    "ccxt": lambda: json.dumps(ccxt(CANDLES)),
    "ccxt, packed": lambda: gzip.compress(json.dumps(ccxt(CANDLES)).encode()),
    "candles as text": lambda: json.dumps([list(map(str, row)) for row in ccxt(CANDLES)]),
    "the close second": lambda: json.dumps([[t, o, c, hi, lo, v] for t, o, hi, lo, c, v in ccxt(CANDLES)]),
    "a reply": lambda: json.dumps({"errors": [], "meta": {"page": 1}, "result": {"XBT": ccxt(CANDLES)}}),
    "lists of letters": lambda: json.dumps(
        dict(zip("tohlcv", zip(*ccxt(CANDLES), strict=True), strict=True))
    ),
    **{
        f"pandas {orient}": lambda orient=orient: FRAME.to_json(orient=orient, date_format="iso")
        for orient in ("columns", "index", "split", "table")
    },
    "pandas, numbered rows": lambda: DATED.to_json(date_format="iso"),
    "parquet": FRAME.to_parquet,
    "parquet, rows picked out": lambda: DATED.sample(frac=1, random_state=0).to_parquet(),
    "parquet in a zone": lambda: FRAME.tz_localize("Asia/Tokyo").to_parquet(),
    "parquet of periods": lambda: FRAME.to_period("D").to_parquet(),
    "parquet of single floats": lambda: FRAME.astype("float32").to_parquet(),
    "parquet of decimals": lambda: FRAME.map(lambda value: Decimal(str(value))).to_parquet(),
    "feather": lambda: feather(DATED),
    "feather of days": lambda: feather(pd.DataFrame(CANDLES)),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_candles_however_saved(only, way):
    series = only(SAVED[way]())
    assert (series.candles, series.flaws) == (CANDLES, [])


def test_ccxt_candles_need_not_show_their_order_by_their_values(only):
    series = only(json.dumps([[unix(c) * 1000, None, None, None, c.close, None] for c in CANDLES[:2]]))
    assert closes(series.candles) == closes(CANDLES[:2])


def test_a_missing_close_is_a_flaw_and_a_number_needs_no_decimal_mark(only):
    frame = pd.DataFrame({"close": [1.234, None, 1.236]}, FRAME.index[:3])
    for content in (frame.to_parquet(), frame.to_json(date_format="iso")):
        series = only(content)
        assert ([c.close for c in series.candles], series.flaws[0].kind) == ([1.234, 1.236], "null")


def test_several_assets(read):
    wide = pd.DataFrame({("Close", "AAA"): FRAME["close"], ("Close", "BBB"): [c.close for c in OTHER]})
    for content in (wide.to_parquet(), json.dumps({"AAA": ccxt(CANDLES), "BBB": ccxt(OTHER)})):
        found = {series.symbol: closes(series.candles) for series in read(content).series}
        assert found == {"AAA": closes(CANDLES), "BBB": closes(OTHER)}


def test_coingecko_dates_a_close_by_the_day_after(only, refusal):
    pairs = [[(unix(c) + 86400) * 1000, c.close] for c in CANDLES]
    whole = json.dumps({"prices": pairs, "market_caps": pairs, "total_volumes": pairs})
    assert closes(only(whole).candles) == closes(CANDLES)
    assert "--stamp end" in refusal(json.dumps({"prices": pairs}))
    assert closes(only(json.dumps({"prices": pairs}), stamp="end").candles) == closes(CANDLES)


REFUSED = {
    "cut off on line 11": lambda: json.dumps(RECORDS, indent=2)[:145],
    "no prices in it: '[]'": lambda: "[]",
    "Too many requests": lambda: '{"error": "Too many requests"}',
    "nested too deeply": lambda: "[" * 100_000,
    "several tables: 'a', 'b'": lambda: json.dumps({"a": RECORDS, "b": ccxt(CANDLES)}),
    "Parquet file is damaged": lambda: FRAME.to_parquet()[:900],
    "Feather file is damaged": lambda: feather(DATED)[:900],
    "headings but no prices": lambda: DATED[:0].to_parquet(),
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_holds_no_prices(refusal, words):
    assert words in refusal(REFUSED[words]())


@pytest.mark.parametrize("way", ["ccxt", "parquet", "feather"])
def test_the_limit_on_rows(monkeypatch, refusal, way):
    monkeypatch.setattr(limits, "MAX_ROWS", 30)
    assert "more than 30 rows" in refusal(SAVED[way]())


@pytest.mark.parametrize("way", ["parquet", "feather"])
def test_without_pyarrow_the_extra_is_named(monkeypatch, refusal, way):
    content = SAVED[way]()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "stadf[arrow]" in refusal(content)
