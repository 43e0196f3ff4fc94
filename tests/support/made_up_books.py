"""Books on made-up prices, for the tests of their risk."""

import numpy as np

from stadf.books.rates import Rates
from stadf.books.risk.assess import assess
from stadf.books.risk.exposures import Exposures
from stadf.books.risk.history import PriceHistory
from stadf.market.names import coin_of
from stadf.model.books import BookDay, BookPosition
from stadf.settings.risk import RiskLimits, Scenario
from tests.support.made_up_prices import candles, day, walk

DAYS = 400
TODAY = day(DAYS - 1)


def correlated(count=DAYS):
    """By symbol. Each coin moves with BTC, and by itself."""
    common = walk(count, 0)
    others = {f"{coin}/USDT": common * walk(count, seed, 0.02) / 100 for seed, coin in enumerate("ABC", 1)}
    return {"BTC/USDT": common, **others}


def held(coin, value, **fields):
    return BookPosition(
        **{"coin": coin, "value": value, "currency": "USDT", "asset": f"x:{coin}/USDT"} | fields
    )


def book_of(*positions, currency="USDT"):
    values = [one.value for one in positions if one.value and one.currency == currency]
    totals = {"gross": sum(map(abs, values)), "net": sum(values)}
    return BookDay(name="alpha", day=TODAY, currency=currency, positions=positions, **totals)


def exposures_of(book, closes=None, lenders=("BTC/USDT", "A/USDT")):
    """`closes` are by symbol, with NaN on the days that one lacks."""
    closes = correlated() if closes is None else closes
    prices = {f"x:{symbol}": candles(own, np.flatnonzero(np.isnan(own))) for symbol, own in closes.items()}
    history = PriceHistory(TODAY, prices, {coin_of(symbol): f"x:{symbol}" for symbol in lenders}, max_gap=7)
    return Exposures(book, Rates({asset: own.closes[-1] for asset, own in prices.items()}), history)


def risk_of(book, closes=None, scenarios=(), **limits):
    return assess(
        book, exposures_of(book, closes), RiskLimits(**limits), [Scenario(**one) for one in scenarios]
    )
