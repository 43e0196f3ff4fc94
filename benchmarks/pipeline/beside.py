"""A backfill of 50 pairs over 5 years, here and in another installation, with the start-up left out.

python -m benchmarks.pipeline.beside OTHER/bin/python [--prices FOLDER]
"""

import argparse
import statistics
import sys
from pathlib import Path

from benchmarks.pipeline.harness import five_years, watching
from stadf.market.practice.messages import Market


def backfill(market: Market, command: tuple[object, ...], python: str) -> float:
    """Print what one backfill costs, and return its seconds without the start-up."""
    with watching(market, python) as home:
        cost = home.measure(*command)
        (work,) = home.work_seconds()
    print(
        f"{python}: {work:.1f} s of work, {cost.seconds - work:.1f} s to start and stop, "
        f"{cost.memory / 1e6:.0f} MB",
        flush=True,
    )
    return work


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python of the other installation")
    parser.add_argument("--prices", type=Path, help="files named like BTCUSDT.csv; by default, random walks")
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    market, command = five_years(given.prices)
    # The two take turns, since a shared machine's speed drifts. The median drops a run that had to compile.
    ratios = [
        backfill(market, command, sys.executable) / backfill(market, command, given.python)
        for _ in range(given.runs)
    ]
    print(
        f"This installation's work takes {statistics.median(ratios):.2f} times as long as the other's, "
        f"from {min(ratios):.2f} to {max(ratios):.2f}"
    )


if __name__ == "__main__":
    main()
