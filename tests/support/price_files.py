"""Made-up prices, and ways to write them down."""

import random
from datetime import UTC, date, datetime, timedelta

from stadf.market.candles import Candle


def made_up(count=40, start=date(2023, 3, 1), price=2500.0, seed=1):
    rng = random.Random(seed)
    candles = []
    for n in range(count):
        close = round(price * rng.uniform(0.96, 1.04), 2)
        high, low = round(max(price, close) * 1.01, 2), round(min(price, close) * 0.99, 2)
        candles.append(Candle(start + timedelta(n), close, price, high, low, float(rng.randrange(100, 900))))
        price = close
    return candles


CANDLES = made_up()
OTHER = made_up(price=31.0, seed=2)


def lines(heading, row, candles=CANDLES):
    """A text with this heading, if any, and `row(candle)` for each candle."""
    return "".join(f"{line}\n" for line in [*([heading] if heading else []), *map(row, candles)])


def ohlc(candle, separator=","):
    return separator.join(map(str, (candle.open, candle.high, candle.low, candle.close)))


def unix(candle):
    return int(datetime(candle.day.year, candle.day.month, candle.day.day, tzinfo=UTC).timestamp())


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def closes(candles):
    return [(candle.day, candle.close) for candle in candles]


CLEAN = lines("Date,Open,High,Low,Close,Volume", lambda c: f"{c.day},{ohlc(c)},{c.volume}")
PLAIN = lines("date,close", lambda c: f"{c.day},{c.close}")
