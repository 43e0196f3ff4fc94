"""A seeded market with one asset for each thing that a report must tell apart."""

import math
import random
from collections.abc import Callable
from datetime import date, timedelta
from statistics import NormalDist
from typing import NamedTuple

from stadf.market.candles import Candle
from stadf.market.names import SIMULATED_PREFIX
from stadf.market.practice.messages import Market

DAYS = 900


def _rise(size: float, days: int, ago: int) -> float:
    """A move of `size` in the log price that gathers speed over `days` days and ends when `ago` is 0."""
    progress = min(max(1 - ago / days, 0.0), 1.0)
    return size * math.expm1(3 * progress) / math.expm1(3)


def _burst(ago: int) -> float:
    # The last day's fall is the first to take the price more than 30% below its peak.
    falls = {3: -0.04, 2: -0.10, 1: -0.17, 0: -0.48}
    return _rise(1.5, 80, ago - 4) + falls.get(ago, 0.0)


def _jumps(ago: int) -> float:
    return sum(size for day, size in {24: 0.45, 11: 0.55, 0: 0.4}.items() if ago <= day)


def _plunge(ago: int) -> float:
    return {2: -0.05, 1: -0.16, 0: -0.55}.get(ago, 0.0)


def _slip(ago: int) -> float:
    return {1: -0.008, 0: -0.07}.get(ago, 0.0)


class _Asset(NamedTuple):
    """The log price is a random walk plus `shape`. Both functions take the days left until the last."""

    name: str
    seed: int
    price: float
    turnover: float
    volatility: Callable[[int], float]
    shape: Callable[[int], float] = lambda ago: 0.0
    days: int = DAYS
    pegged: bool = False

    @property
    def symbol(self) -> str:
        return f"{SIMULATED_PREFIX}{self.name}/USDT"


# The seeds were chosen so that each asset plays its part well clear of the thresholds.
_CAST = {
    "bubble": _Asset("BUBBLE", 8, 12.0, 9e7, lambda ago: 0.022, lambda ago: _rise(1.3, 80, ago)),
    "burst": _Asset("BURST", 1000, 3.4, 7e7, lambda ago: 0.02, _burst),
    "surge": _Asset("SURGE", 2470, 58.0, 5e7, lambda ago: 0.07 if ago < 70 else 0.014),
    "crash": _Asset("CRASH", 3001, 240.0, 4e7, lambda ago: 0.022, lambda ago: _rise(-1.4, 80, ago)),
    "jump": _Asset("JUMP", 4001, 0.62, 2e7, lambda ago: 0.025, lambda ago: 0.6 if ago <= 6 else 0.0),
    "stablecoin": _Asset("STABLE", 6, 1.0, 2e8, lambda ago: 0.0002, pegged=True),
    "young": _Asset("YOUNG", 7, 0.085, 6e6, lambda ago: 0.05, days=60),
}
_QUIET = (
    _Asset("CALM", 5028, 1850.0, 1.5e8, lambda ago: 0.02),
    _Asset("PLAIN", 6003, 27.0, 3e7, lambda ago: 0.03),
    _Asset("QUIET", 7004, 4.1, 1.5e7, lambda ago: 0.025),
    _Asset("SLEEPY", 8008, 0.00042, 9e6, lambda ago: 0.035),
    _Asset("STEADY", 9022, 96.0, 2.5e7, lambda ago: 0.018),
)
_BOOM = _Asset("BOOM", 10023, 0.051, 3.5e7, lambda ago: 0.03, _jumps)
_PLUNGE = _Asset("PLUNGE", 11000, 41.0, 4.5e7, lambda ago: 0.03, _plunge)
_DEPEG = _Asset("DOLLAR", 12000, 1.0, 6e7, lambda ago: 0.0004, _slip, pegged=True)

ROLES = {role: asset.symbol for role, asset in _CAST.items()}
BOOM, PLUNGE, DEPEG = _BOOM.symbol, _PLUNGE.symbol, _DEPEG.symbol


def simulated_market(last_day: date, *, boom: bool = False, losses: bool = False) -> Market:
    """The same prices on every call, dated so that they end on `last_day`.

    `boom` adds the asset `BOOM`, which triples in three jumps: no alert opens, but a surge does.
    `losses` adds `PLUNGE`, whose crash opens on the last day, and `DEPEG`, which loses its peg that day.
    """
    assets = (*_CAST.values(), *_QUIET, *([_BOOM] if boom else []), *([_PLUNGE, _DEPEG] if losses else []))
    return {asset.symbol: _candles(asset, last_day) for asset in assets}


def _candles(asset: _Asset, last_day: date) -> list[Candle]:
    # Of all Python's and NumPy's draws, only random() is promised to stay the same across versions.
    dice, normal = random.Random(asset.seed), NormalDist()
    walk, previous = 0.0, asset.price
    candles = []
    for ago in reversed(range(asset.days)):
        spread = asset.volatility(ago)
        walk = (0.0 if asset.pegged else walk) + spread * normal.inv_cdf(dice.random())
        close = _rounded(asset.price * math.exp(walk + asset.shape(ago)))
        high = _rounded(max(previous, close) * (1 + spread * dice.random()))
        low = _rounded(min(previous, close) * (1 - spread * dice.random()))
        volume = _rounded(asset.turnover * (0.7 + 0.6 * dice.random()) / close)
        candles.append(Candle(last_day - timedelta(ago), close, previous, high, low, volume))
        previous = close
    return candles


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
