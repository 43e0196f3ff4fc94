"""Made-up prices for the tests of the rules."""

from datetime import date, timedelta

import numpy as np
from hypothesis import strategies as st

from stadf.model.records import Prices

START = date(2020, 1, 1)


def day(offset):
    return START + timedelta(int(offset))


def walk(count, seed=0, sd=0.03):
    return 100 * np.exp(np.random.default_rng(seed).normal(0, sd, count).cumsum())


def candles(closes, missing=(), opens=None, volumes=None, fresh_starts=()):
    """Each day opens at the close before, unless `opens` says otherwise."""
    closes = np.array(closes, float)
    opens = np.append(np.nan, closes[:-1]) if opens is None else np.broadcast_to(opens, closes.shape)
    volumes = 1e6 / closes if volumes is None else np.broadcast_to(volumes, closes.shape)
    kept = np.setdiff1d(np.arange(len(closes)), list(missing))
    return Prices(np.datetime64(START) + kept, closes[kept], opens[kept], volumes[kept], fresh_starts)


def rough(seed, count):
    """A wild coin with bad prints, gaps and a redenomination."""
    rng = np.random.default_rng(seed)
    closes = walk(count, seed, 0.09) * np.exp(1.2 * np.sin(np.arange(count) / 25))
    closes[rng.integers(count) :] *= rng.choice([1, 1000])
    closes[rng.integers(count, size=count // 40)] *= rng.choice([0.1, 10, 100], count // 40)
    gaps = [start + n for start in rng.integers(count, size=3) for n in range(rng.choice([1, 1, 3, 9]))]
    return candles(closes, gaps)


seeds = st.integers(0, 10_000)
