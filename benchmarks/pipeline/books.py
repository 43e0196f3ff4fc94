"""How long a night takes with many books, beside the same night with one. Exits with 1 if it is too slow.

python -m benchmarks.pipeline.books [--assets 500] [--books 20] [--positions 100]
"""

import argparse
import random
import shutil
import statistics
import sys
from collections.abc import Sequence
from datetime import timedelta

from benchmarks.pipeline.harness import LAST_DAY, Cost, Home, random_market, watching

NIGHTS = 3
MOST_TIMES_AS_LONG = 2.5
MOST_MEMORY = 1e9


def with_books(base: Home, coins: Sequence[str], books: int, positions: int) -> Home:
    """A copy of the home. Each book has its own readers, and is short a fifth of its coins."""
    home = Home(base.folder / f"with-{books}", base.python)
    shutil.copytree(base.folder, home.folder, ignore=shutil.ignore_patterns("with-*"))
    home.configure('\n[holdings]\ncurrency = "USDT"\n')
    for number in range(books):
        dice = random.Random(number)
        rows = [f"{coin},{dice.uniform(-250, 1000):.2f}\n" for coin in dice.sample(coins, positions)]
        (home.folder / f"fund{number}.csv").write_text("".join(["coin,quantity\n", *rows]))
        home.configure(f'[[books]]\nname = "fund{number}"\nfile = "fund{number}.csv"\n')
    return home


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("assets", 500), ("books", 20), ("positions", 100)):
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    market = random_market(asked.assets, 500)
    coins = [symbol.partition("/")[0] for symbol in market]
    costs: dict[int, list[Cost]] = {1: [], asked.books: []}
    with watching(market) as base:
        base.measure("run", "--as-of", LAST_DAY - timedelta(NIGHTS))
        homes = {books: with_books(base, coins, books, asked.positions) for books in costs}
        # In turn, so that a busy spell of the machine slows both.
        for back in reversed(range(NIGHTS)):
            for books, home in homes.items():
                costs[books].append(home.measure("run", "--as-of", LAST_DAY - timedelta(back)))
    seconds = {books: statistics.median(cost.seconds for cost in found) for books, found in costs.items()}
    memory = {books: max(cost.memory for cost in found) for books, found in costs.items()}
    for books in costs:
        print(f"{asked.assets} assets, books: {books}: {seconds[books]:.1f} s, {memory[books] / 1e6:.0f} MB")
    ratio = seconds[asked.books] / seconds[1]
    print(f"{asked.books} books take {ratio:.2f} times as long as one.")
    sys.exit(ratio > MOST_TIMES_AS_LONG or memory[asked.books] > MOST_MEMORY)


if __name__ == "__main__":
    main()
