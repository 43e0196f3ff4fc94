"""The CPU time and memory of `book_risk`. Exits with 1 if a target is missed."""

import sys
import time
import timeit
import tracemalloc

import numpy as np
import pandas as pd

import stadf

DAYS = 1826
SECONDS, MEGABYTES, GROWTH = {1: 0.1, 30: 1.0}, 200, 12


def random_closes(coins: int) -> pd.DataFrame:
    """Five years of correlated walks. Every other coin is listed on a random day, and so has to borrow."""
    rng = np.random.default_rng(coins)
    closes = np.exp(0.02 * (rng.standard_t(4, (DAYS, 1)) + rng.standard_t(4, (DAYS, coins))).cumsum(axis=0))
    for coin in range(0, coins, 2):
        closes[: rng.integers(DAYS - 30), coin] = np.nan
    return pd.DataFrame(closes, pd.date_range("2020-01-01", periods=DAYS))


def measure(coins: int, horizon: int) -> tuple[float, float]:
    closes = random_closes(coins)

    def call() -> None:
        stadf.book_risk(closes, dict.fromkeys(closes, 1000.0), horizon=horizon)

    seconds = min(timeit.repeat(call, timer=time.process_time, number=1, repeat=5))
    tracemalloc.start()
    call()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{coins:,} coins, horizon {horizon}: {seconds:.3f} s, {megabytes:.0f} MB")
    return seconds, megabytes


def main() -> None:
    met = True
    for horizon, target in SECONDS.items():
        (seconds, megabytes), (tenfold, _) = measure(200, horizon), measure(2000, horizon)
        print(f"Ten times the coins take {tenfold / seconds:.1f} times as long")
        met &= seconds < target and megabytes < MEGABYTES and tenfold <= GROWTH * seconds
    sys.exit(not met)


if __name__ == "__main__":
    main()
