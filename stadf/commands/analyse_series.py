"""Every test on one price file, with no database."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from stadf.errors import InputError
from stadf.market.files import PriceSeries, ReadOptions, read_prices
from stadf.model.records import Prices
from stadf.report.pages.file_bubble_dates import LEVEL, Rise, SeriesBubbles, date_series, rise_from, settled
from stadf.report.text.reasons import break_in_words
from stadf.rules.prices.breaks import find_breaks
from stadf.settings import Method
from stadf.stats.methods.run_all import run_all
from stadf.stats.results.bubble_test import BubbleTest
from stadf.stats.validate.options import Lags

Scale = Literal["log", "level"]


class Chosen(NamedTuple):
    """`tested` is `prices` on the chosen scale. `caveats` are what in the data could make a false bubble."""

    symbol: str
    frequency: str
    prices: "pd.Series[float]"
    tested: "pd.Series[float]"
    caveats: list[str]


@dataclass(frozen=True)
class FileTests:
    """`rise` is the one for which the live test rejects."""

    symbol: str
    reading: str
    frequency: str
    scale: str
    prices: "pd.Series[float]"
    tested: "pd.Series[float]"
    results: dict[str, BubbleTest]
    caveats: list[str]
    rise: Rise | None
    bubbles: SeriesBubbles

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
            "tests": {name: self._record(result) for name, result in self.results.items()},
            "rise_under_way": self.rise is not None and not self.rise.is_over,
            **self.bubbles.to_dict(),
        }

    def _record(self, result: BubbleTest) -> dict[str, Any]:
        record = result.to_dict()
        if any(written["ongoing"] for written in record["episodes"]):
            record["episodes"][-1]["ongoing"] = settled(result.episodes(), self.prices)[-1].ongoing
        return record


def choose_prices(
    path: Path, options: ReadOptions, first: date, last: date, scale: Scale
) -> tuple[list[Chosen], str]:
    """Each series of the file between two days, and how the file was read."""
    file = read_prices(path, options)
    chosen = [_chosen(series, first, last, scale) for series in file.series]
    if all(one.prices.empty for one in chosen):
        raise InputError(f"{path} has no price on those days. Check --from and --to.")
    return chosen, file.reading


def flips_for(scale: Scale) -> Literal["sign-flip", "log-sign-flip"]:
    return "sign-flip" if scale == "log" else "log-sign-flip"


def run_file_tests(one: Chosen, reading: str, scale: Scale, min_window: int | None, lags: Lags) -> FileTests:
    results = run_all(one.tested, min_window=min_window, lags=lags, flips=flips_for(scale))
    corrected, live = results["corrected_tadf"], results["live_tadf"]
    rise = rise_from(live.span[0], one.prices, live.retraced) if live.rejects(LEVEL) and live.span else None
    pvalues = {f"p_{name.removesuffix('_tadf')}": result.pvalue for name, result in results.items()}
    bubbles = date_series(
        one.prices,
        one.tested,
        one.frequency,
        pvalues,
        corrected.direction,
        flips=flips_for(scale),
        min_window=min_window,
        lags=lags,
    )
    return FileTests(
        one.symbol, reading, one.frequency, scale, one.prices, one.tested, results, one.caveats, rise, bubbles
    )


def _chosen(series: PriceSeries, first: date, last: date, scale: Scale) -> Chosen:
    candles = [candle for candle in series.candles if first <= candle.day <= last]
    days = np.array([candle.day for candle in candles], "datetime64[D]")
    closes = np.array([candle.close for candle in candles])
    opens = np.array([candle.open for candle in candles], np.float64)
    prices = pd.Series(closes, pd.DatetimeIndex(days), name=series.symbol)
    tested = pd.Series(np.log(closes), prices.index, name=series.symbol) if scale == "log" else prices
    caveats = _caveats(series, Prices(days, closes, opens), first, last) if candles else []
    return Chosen(series.symbol, series.frequency, prices, tested, caveats)


def _caveats(series: PriceSeries, prices: Prices, first: date, last: date) -> list[str]:
    caveats = []
    if flaws := [flaw for flaw in series.flaws if first <= flaw.day <= last]:
        caveats.append(f"Rows set aside: {len(flaws):,}. The first is {flaws[0].day}: {flaws[0].detail}")
    if series.frequency in ("daily", "business"):
        caveats += [
            f"On {found.day} {break_in_words(found.detail)}. The tests run across it; "
            f"--from {found.day} leaves it out."
            for found in find_breaks(prices, Method().max_gap)[-3:]
        ]
    return caveats
