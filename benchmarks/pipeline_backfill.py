"""The rate of a whole backfill, beside pyexuber's on the same windows. Exits with 1 if a target is missed."""

import argparse
import os
import random
import sys
import time
from datetime import date
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np
from exuber import radf
from exuber.radf_tt import radf_tt

from benchmarks.pipeline import random_market, watching
from stadf.job.workers import worker_count
from stadf.market.practice import folder_market
from stadf.market.practice.wire import Market
from stadf.settings import Settings

PEER_WINDOWS = 500
TESTED = """SELECT symbol, sample_start, day FROM results JOIN assets ON id = asset_id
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
    folder = parser.parse_args().prices
    market = folder_market(folder) if folder else random_market(100, 1200)
    first = min(candles[0].day for candles in market.values())
    last = max(candles[-1].day for candles in market.values())
    with watching(market) as home:
        cost = home.measure("backfill", "--from", first, "--to", last)
        tested = home.ask(TESTED)
        ((rows,),) = home.ask("SELECT count(*) FROM results")
        size = (home.folder / "stadf.db").stat().st_size
    cores = worker_count(Settings(home=Path()))
    rate, peer = len(tested) / cost.seconds, peer_rate(market, tested)
    print(f"{len(market)} assets, {first} to {last}, {cores} cores")
    print(f"{len(tested):,} asset-days tested and {rows - len(tested):,} untested, in {cost.seconds:.0f} s")
    print(f"{rate:,.0f} tested a second (target 500), in {cost.memory / 1e6:.0f} MB (target 1,000)")
    print(
        f"Per core {rate / cores:.0f}, against pyexuber's {peer:.0f}: {rate / cores / peer:.1f}x (target 5)"
    )
    print(f"Database: {size / 1e6:.0f} MB")
    sys.exit(not (rate >= 500 and cost.memory < 1e9 and rate / cores >= 5 * peer))


if __name__ == "__main__":
    main()
