"""The cost of a new threshold, for 50 pairs over 5 years. Exits with 1 if a target is missed."""

import argparse
import sys
from datetime import timedelta
from pathlib import Path

from benchmarks.pipeline import random_market, watching
from stadf.market.practice import folder_market

PAIRS, DAYS = 50, 1826
THRESHOLD = "\n[alerts]\nburst_drop = 0.4\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", type=Path, help="files named like BTCUSDT.csv; by default, random walks")
    folder = parser.parse_args().prices
    market = folder_market(folder) if folder else random_market(PAIRS, DAYS + 400)
    market = dict(sorted(market.items(), key=lambda pair: -len(pair[1]))[:PAIRS])
    last = max(candles[-1].day for candles in market.values())
    whole = "backfill", "--from", last - timedelta(DAYS - 1), "--to", last
    with watching(market) as home, watching(market) as fresh:
        first = home.measure(*whole)
        home.configure(THRESHOLD)
        again = home.measure("backfill", "--from", last, "--to", last)
        fresh.configure(THRESHOLD)
        fresh.measure(*whole)
        same = all(
            home.export(name) == fresh.export(name) for name in ("results", "alerts", "surges", "market")
        )
    share = again.seconds / first.seconds
    print(
        f"The backfill takes {first.seconds:.1f} s, and a new threshold {again.seconds:.1f} s: "
        f"{share:.2f} (target 0.2)"
    )
    print(f"Its exports {'equal' if same else 'DIFFER FROM'} those of a fresh backfill")
    sys.exit(not (same and share < 0.2))


if __name__ == "__main__":
    main()
