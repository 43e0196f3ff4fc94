"""Every test on one price file, with no database."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from stadf.errors import InputError
from stadf.market.files import PriceSeries, ReadOptions, read_prices
from stadf.report.formats import names
from stadf.settings import Method
from stadf.stats.battery import run_all
from stadf.stats.result import BubbleTest
from stadf.watch.breaks import find_breaks
from stadf.watch.records import Prices


@dataclass(frozen=True)
class FileTests:
    """`tested` is `prices` on the chosen scale. `caveats` are what in the data could make a false bubble."""

    symbol: str
    reading: str
    frequency: str
    scale: str
    prices: "pd.Series[float]"
    tested: "pd.Series[float]"
    results: dict[str, BubbleTest]
    caveats: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {
            "symbol": self.symbol,
            "reading": self.reading,
            "frequency": self.frequency,
            "scale": self.scale,
            "first_day": str(self.prices.index[0].date()),
            "last_day": str(self.prices.index[-1].date()),
            "observations": len(self.prices),
            "caveats": self.caveats,
            "tests": {name: result.to_dict() for name, result in self.results.items()},
        }


def run_file_tests(
    path: Path,
    options: ReadOptions,
    first: date,
    last: date,
    scale: Literal["log", "level"],
    min_window: int | None,
    lags: int | Literal["bic"],
) -> FileTests:
    file = read_prices(path, options)
    if len(file.series) > 1:
        held = names([series.symbol for series in file.series], 8)
        raise InputError(f"{path} holds several assets: {held}. Choose one with --symbol.")
    series = file.series[0]
    candles = [candle for candle in series.candles if first <= candle.day <= last]
    if not candles:
        raise InputError(f"{path} has no price on those days. Check --from and --to.")
    days = np.array([candle.day for candle in candles], "datetime64[D]")
    closes = np.array([candle.close for candle in candles])
    opens = np.array([candle.open for candle in candles], np.float64)
    prices = pd.Series(closes, pd.DatetimeIndex(days), name=series.symbol)
    tested = pd.Series(np.log(closes), prices.index, name=series.symbol) if scale == "log" else prices
    flips: Literal["sign-flip", "log-sign-flip"] = "sign-flip" if scale == "log" else "log-sign-flip"
    results = run_all(tested, min_window=min_window, lags=lags, flips=flips)
    caveats = _caveats(series, Prices(days, closes, opens), first, last)
    return FileTests(series.symbol, file.reading, series.frequency, scale, prices, tested, results, caveats)


def _caveats(series: PriceSeries, prices: Prices, first: date, last: date) -> list[str]:
    caveats = []
    if flaws := [flaw for flaw in series.flaws if first <= flaw.day <= last]:
        caveats.append(f"Rows set aside: {len(flaws):,}. The first is {flaws[0].day}: {flaws[0].detail}")
    if series.frequency in ("daily", "business"):
        caveats += [
            f"On {found.day} {found.detail}. The tests run across it; --from {found.day} leaves it out."
            for found in find_breaks(prices, Method().max_gap)[-3:]
        ]
    return caveats
