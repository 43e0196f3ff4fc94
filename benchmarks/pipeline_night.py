"""How long `stadf run` takes with history in place. Exits with 1 if a target is missed."""

import argparse
import statistics
import sys
from contextlib import ExitStack
from datetime import timedelta
from typing import NamedTuple

from benchmarks.pipeline import LAST_DAY, Cost, random_market, watching

NIGHTS = 5
MOST_FOR_BASELINE = 500


class Costs(NamedTuple):
    """The first night, the later ones, and each of those run again with nothing to do."""

    first: Cost
    nights: list[Cost]
    idle: list[Cost]

    def __str__(self) -> str:
        night, idle = (statistics.median(cost.seconds for cost in runs) for runs in (self.nights, self.idle))
        return (
            f"a night takes {night:.1f} s and {max(cost.memory for cost in self.nights) / 1e6:.0f} MB, "
            f"and {idle:.1f} s with nothing to do; "
            f"the first took {self.first.seconds:.0f} s and {self.first.memory / 1e6:.0f} MB"
        )


def time_nights(assets: int, pythons: list[str]) -> list[Costs]:
    """The installations take turns, since a shared machine's speed drifts within minutes."""
    market = random_market(assets, 500)
    with ExitStack() as stack:
        homes = [stack.enter_context(watching(market, python)) for python in pythons]
        costs = [
            Costs(home.measure("run", "--as-of", LAST_DAY - timedelta(NIGHTS)), [], []) for home in homes
        ]
        for back in reversed(range(NIGHTS)):
            command = ("run", "--as-of", LAST_DAY - timedelta(back))
            for home, cost in zip(homes, costs, strict=True):
                cost.nights.append(home.measure(*command))
            for home, cost in zip(homes, costs, strict=True):
                cost.idle.append(home.measure(*command))
    return costs


def compare(label: str, new: list[Cost], old: list[Cost], target: float) -> bool:
    ratios = [ours.seconds / theirs.seconds for ours, theirs in zip(new, old, strict=True)]
    ratio = statistics.median(ratios)
    print(
        f"{label} against the baseline: {ratio:.2f}, from {min(ratios):.2f} to {max(ratios):.2f}; "
        f"the target is {target:.2f}",
        flush=True,
    )
    return ratio <= target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, nargs="+", default=(12, 500, 5000))
    parser.add_argument(
        "--baseline", metavar="PYTHON", help="the Python of an older installation, to time too"
    )
    given = parser.parse_args()
    met = True
    for assets in given.assets:
        older = [given.baseline] if given.baseline and assets <= MOST_FOR_BASELINE else []
        new, *others = time_nights(assets, [sys.executable, *older])
        print(f"This version, {assets:,} assets: {new}", flush=True)
        met &= statistics.median(cost.seconds for cost in new.nights) < 60 * max(1, assets / 500)
        for old in others:
            print(f"The baseline, {assets:,} assets: {old}")
            met &= compare("A night", new.nights, old.nights, 1)
            met &= compare("Nothing to do", new.idle, old.idle, 2 / 3)
    sys.exit(not met)


if __name__ == "__main__":
    main()
