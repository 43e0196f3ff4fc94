"""The rate of a whole backfill, beside pyexuber's on the same windows. Exits with 1 if a target is missed."""

import argparse
import os
import random
import statistics
import sys
import time
from datetime import date
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np
from exuber import radf
from exuber.radf_tt import radf_tt

from benchmarks.pipeline.harness import random_market, watching
from stadf.job.compute.workers import worker_count
from stadf.market.practice import folder_market
from stadf.market.practice.messages import Market
from stadf.settings import Settings

PEER_WINDOWS = 500
TESTED = """SELECT symbol, sample_start, day FROM measurements JOIN assets ON id = asset_id
WHERE cause IS NULL ORDER BY symbol, day"""


def peer_rate(market: Market, tested: list[tuple[str, str, str]]) -> float:
    """Windows a second on one core: the statistics alone, with no p-values and no database."""
    windows = [
        np.log([c.close for c in market[symbol] if date.fromisoformat(a) <= c.day <= date.fromisoformat(b)])
        for symbol, a, b in random.Random(0).sample(tested, min(PEER_WINDOWS, len(tested)))
    ]
    radf(windows[0]), radf_tt(windows[0])
    started = time.process_time()
    for y in windows:
        radf(y), radf_tt(y)
    return len(windows) / (time.process_time() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", type=Path, help="files named like BTCUSDT.csv; by default, random walks")
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    market = folder_market(given.prices) if given.prices else random_market(100, 1200)
    first = min(candles[0].day for candles in market.values())
    last = max(candles[-1].day for candles in market.values())
    cores = worker_count(Settings(home=Path()))
    print(f"{len(market)} assets, {first} to {last}, {cores} cores")
    ratios, memory = [], 0
    for _ in range(given.runs):
        with watching(market) as home:
            cost = home.measure("backfill", "--from", first, "--to", last)
            tested = home.ask(TESTED)
            size = (home.folder / "stadf.db").stat().st_size
        rate, peer = len(tested) / cost.seconds, peer_rate(market, tested)
        ratios.append(rate / cores / peer)
        memory = max(memory, cost.memory)
        print(
            f"{len(tested):,} asset-days tested in {cost.seconds:.0f} s and {cost.memory / 1e6:.0f} MB: "
            f"{rate:,.0f} a second, {rate / cores:.0f} on each core, against pyexuber's {peer:.0f}: "
            f"{ratios[-1]:.1f}x. The database has {size / 1e6:.0f} MB.",
            flush=True,
        )
    print(
        f"Median {statistics.median(ratios):.1f}x (target 9), in at most {memory / 1e6:.0f} MB (target 1,000)"
    )
    sys.exit(not (statistics.median(ratios) >= 9 and memory < 1e9))


if __name__ == "__main__":
    main()
