"""Whether a night grows slower as a home ages. Exits with 1 if it takes half as long again."""

import argparse
import statistics
import sys
import time
from contextlib import closing
from datetime import timedelta

from benchmarks.pipeline.harness import LAST_DAY, Home, random_market, watching
from stadf.job.compute.runner import Runner
from stadf.job.nightly import run_night
from stadf.job.run.progress import Progress
from stadf.settings import load_settings

ASSETS, HISTORY, COMPARED = 11, 850, 30


def cpu_seconds(home: Home, days_back: int) -> float:
    """One night in this process, so that starting Prefect does not hide the difference."""
    settings, started = load_settings(home.folder), time.process_time()
    with closing(Runner(settings)) as runner:
        run_night(settings, LAST_DAY - timedelta(days_back), runner, Progress())
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=365, help="the age of the older home")
    nights = parser.parse_args().nights
    market = random_market(ASSETS, HISTORY + nights)
    with watching(market) as young, watching(market) as old:
        for back in reversed(range(COMPARED, nights)):
            cpu_seconds(old, back)
        # The homes take turns, since a shared machine's speed drifts within minutes.
        pairs = [(cpu_seconds(young, back), cpu_seconds(old, back)) for back in reversed(range(COMPARED))]
    # The medians leave out the young home's first night, which fetches the history.
    early, late = map(statistics.median, zip(*pairs, strict=True))
    print(f"A night takes {early:.2f} s in a new home, and {late:.2f} s in one of {nights} nights")
    sys.exit(late > 1.5 * early)


if __name__ == "__main__":
    main()
