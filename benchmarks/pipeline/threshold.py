"""The cost of a new threshold, for 50 pairs over 5 years. Exits with 1 if a target is missed."""

import argparse
import sys
from pathlib import Path

from benchmarks.pipeline.harness import five_years, watching

THRESHOLD = "\n[alerts]\nburst_drop = 0.4\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prices", type=Path, help="files named like BTCUSDT.csv; by default, random walks")
    market, whole = five_years(parser.parse_args().prices)
    last = whole[-1]
    with watching(market) as home, watching(market) as fresh:
        home.measure(*whole)
        home.configure(THRESHOLD)
        home.measure("backfill", "--from", last, "--to", last)
        first, again = home.work_seconds()
        fresh.configure(THRESHOLD)
        fresh.measure(*whole)
        same = all(
            home.export(name) == fresh.export(name) for name in ("results", "alerts", "surges", "market")
        )
    share = again / first
    print(
        f"Without start-up, the backfill takes {first:.1f} s, and a new threshold {again:.1f} s: "
        f"{share:.2f} (target 0.2)"
    )
    print(f"Its exports {'equal' if same else 'DIFFER FROM'} those of a fresh backfill")
    sys.exit(not (same and share < 0.2))


if __name__ == "__main__":
    main()
