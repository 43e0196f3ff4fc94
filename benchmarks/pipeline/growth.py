"""How a backfill grows with the assets and with the days. Exits with 1 if a target is missed."""

import sys
from datetime import timedelta

from benchmarks.pipeline.harness import LAST_DAY, Cost, random_market, watching

ASSETS, DAYS = 30, 300
# So that every day asked for has a whole sample.
HISTORY = 400


def backfill(assets: int, days: int) -> Cost:
    with watching(random_market(assets, days + HISTORY)) as home:
        cost = home.measure("backfill", "--from", LAST_DAY - timedelta(days - 1), "--to", LAST_DAY)
    print(f"{assets} assets, {days:,} days: {cost.seconds:.1f} s and {cost.memory / 1e6:.0f} MB", flush=True)
    return cost


def main() -> None:
    small, *large = backfill(ASSETS, DAYS), backfill(10 * ASSETS, DAYS), backfill(ASSETS, 10 * DAYS)
    wide, long = (cost.seconds / small.seconds for cost in large)
    print(
        f"Ten times the assets take {wide:.1f} times as long, and ten times the days {long:.1f} (target 11)"
    )
    sys.exit(not (max(wide, long) <= 11 and all(cost.memory < 1e9 for cost in large)))


if __name__ == "__main__":
    main()
