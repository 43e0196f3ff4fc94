"""How long `stadf run` takes with history in place. Exits with 1 if a target is missed."""

import argparse
import sys
from datetime import timedelta

from benchmarks.pipeline import LAST_DAY, random_market, watching


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, nargs=2, default=(500, 5000), metavar=("FEW", "MANY"))
    few, many = parser.parse_args().assets
    seconds = []
    for assets in (few, many):
        with watching(random_market(assets, 500)) as home:
            first = home.measure("run", "--as-of", LAST_DAY - timedelta(1))
            night = home.measure("run", "--as-of", LAST_DAY)
        seconds.append(night.seconds)
        print(
            f"{assets:,} assets: a night takes {night.seconds:.1f} s and {night.memory / 1e6:.0f} MB; "
            f"the first took {first.seconds:.0f} s and {first.memory / 1e6:.0f} MB",
            flush=True,
        )
    print(f"{many / few:g} times the assets take {seconds[1] / seconds[0]:.1f} times as long")
    sys.exit(not (seconds[0] < 60 and seconds[1] / seconds[0] <= 1.2 * many / few))


if __name__ == "__main__":
    main()
