from datetime import date

import pytest

from stadf.errors import InputError
from stadf.market.candles import Candle
from stadf.market.practice import folder_market


def test_names_and_columns(tmp_path):
    for name in ("BTCUSDT", "OPUSDT", "TUSDUSDT", "ETHBTC", "OP-EUR", "ada", "busd", "weth"):
        (tmp_path / f"{name}.csv").write_text("date,close,volume\n2024-01-02,2,\n2024-01-01,1.5,7\n")
    market = folder_market(tmp_path)
    symbols = {"BTC/USDT", "OP/USDT", "TUSD/USDT", "ETH/BTC", "OP/EUR", "ADA/USD", "BUSD/USD", "WETH/USD"}
    assert set(market) == symbols
    assert market["ADA/USD"] == [Candle(date(2024, 1, 1), 1.5, volume=7.0), Candle(date(2024, 1, 2), 2.0)]
    assert list(folder_market(tmp_path, ["OP/EUR", "BTC/USDT"])) == ["OP/EUR", "BTC/USDT"]


def test_mistakes_are_named(tmp_path):
    with pytest.raises(InputError, match=r"holds no \.csv file"):
        folder_market(tmp_path / "missing")
    (tmp_path / "BTCUSDT.csv").write_text("date,close\n2024-01-01,1\n01/02/2024,2\n")
    with pytest.raises(InputError, match="no file for ETH/USDT"):
        folder_market(tmp_path, ["ETH/USDT"])
    with pytest.raises(InputError, match=r"line 3 of .*BTCUSDT\.csv"):
        folder_market(tmp_path)
