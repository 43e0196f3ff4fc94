"""The market as an exchange sees it: in seconds, with today's unfinished candle at the end."""

import calendar
import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from stadf.market.candles import Candle
from stadf.market.practice.messages import Market

DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()


def opened(candle: Candle) -> int:
    """Seconds since 1970. A datetime in place of the day gives a candle that opens off midnight."""
    if type(candle.day) is date:
        return (candle.day.toordinal() - _EPOCH) * DAY
    return calendar.timegm(candle.day.timetuple())


@dataclass(frozen=True)
class CandleStore:
    market: Market
    halted: Collection[str]
    page_cap: int | None
    market_ids: Mapping[str, str]
    now: float

    def between(self, symbol: str, start: float = -math.inf, end: float = math.inf) -> list[Candle]:
        """The candles that open from `start` to `end`, both included, oldest first."""
        series = self.series(symbol)
        return series[bisect_left(series, start, key=opened) : bisect_right(series, end, key=opened)]

    def series(self, symbol: str) -> list[Candle]:
        series = self.market[symbol]
        if series and symbol not in self.halted and opened(series[-1]) // DAY == self.now // DAY - 1:
            last = series[-1]
            return [*series, last._replace(day=last.day + timedelta(1), open=last.close, volume=0.0)]
        return series

    def oldest(self, candles: list[Candle], limit: int) -> list[Candle]:
        return candles[: min(limit, self.page_cap or limit)]

    def newest(self, candles: list[Candle], limit: int) -> list[Candle]:
        return candles[-min(limit, self.page_cap or limit) :]

    def latest(self) -> dict[str, tuple[float, float]]:
        """Each market's last price and base volume, for tickers."""
        return {
            symbol: (series[-1].close or 0.0, series[-1].volume or 0.0)
            for symbol, series in self.market.items()
            if series
        }
