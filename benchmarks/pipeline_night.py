"""How long `stadf run` takes with history in place. Exits with 1 if a target is missed."""

import argparse
import statistics
import sys
from datetime import timedelta

from benchmarks.pipeline import LAST_DAY, random_market, watching

NIGHTS = 3


def nights(assets: int, python: str, label: str) -> tuple[float, float]:
    """The median seconds of a night, and of the same night run again with nothing to do."""
    with watching(random_market(assets, 500), python) as home:
        first = home.measure("run", "--as-of", LAST_DAY - timedelta(NIGHTS))
        costs = [
            home.measure("run", "--as-of", LAST_DAY - timedelta(back)) for back in reversed(range(NIGHTS))
        ]
        idle = statistics.median(home.measure("run", "--as-of", LAST_DAY).seconds for _ in range(NIGHTS))
    night = statistics.median(cost.seconds for cost in costs)
    memory = max(cost.memory for cost in costs)
    print(
        f"{label}, {assets:,} assets: a night takes {night:.1f} s and {memory / 1e6:.0f} MB, "
        f"and {idle:.1f} s with nothing to do; "
        f"the first took {first.seconds:.0f} s and {first.memory / 1e6:.0f} MB",
        flush=True,
    )
    return night, idle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, nargs="+", default=(12, 500, 5000))
    parser.add_argument(
        "--baseline", metavar="PYTHON", help="the Python of an older installation, to time too"
    )
    given = parser.parse_args()
    met = True
    for assets in given.assets:
        night, idle = nights(assets, sys.executable, "This version")
        met &= night < 60 * max(1, assets / 500)
        if given.baseline and assets <= 500:
            old_night, old_idle = nights(assets, given.baseline, "The baseline")
            print(
                f"Against the baseline: a night {night / old_night:.2f}, nothing to do {idle / old_idle:.2f}"
            )
            met &= night <= old_night
    sys.exit(not met)


if __name__ == "__main__":
    main()
