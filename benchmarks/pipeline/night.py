"""How long `stadf run` takes with history in place. Exits with 1 if a night is too slow."""

import argparse
import statistics
import sys
from datetime import timedelta

from benchmarks.pipeline.harness import LAST_DAY, random_market, watching

NIGHTS = 5
SECONDS_FOR_500_ASSETS = 60


def time_nights(assets: int) -> float:
    """Print what the first night and the later ones cost, and return the later ones' median seconds."""
    with watching(random_market(assets, 500)) as home:
        first, *nights = (
            home.measure("run", "--as-of", LAST_DAY - timedelta(back)) for back in range(NIGHTS, -1, -1)
        )
    seconds = statistics.median(night.seconds for night in nights)
    print(
        f"{assets:,} assets: a night takes {seconds:.1f} s and {max(n.memory for n in nights) / 1e6:.0f} MB; "
        f"the first took {first.seconds:.0f} s and {first.memory / 1e6:.0f} MB",
        flush=True,
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, nargs="+", default=(12, 500, 5000))
    met = [time_nights(n) < SECONDS_FOR_500_ASSETS * max(1, n / 500) for n in parser.parse_args().assets]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
