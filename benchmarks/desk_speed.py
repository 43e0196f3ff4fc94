"""How fast the desk answers with 500 assets over five years and 20 books. Exits with 1 if it is too slow.

python -m benchmarks.desk_speed [--prices FOLDER | --small HOME] [--keep FOLDER] [--engine sqlite]

50 assets are backfilled, or taken from a home that has them, and their rows are repeated under other names.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta
from pathlib import Path

import httpx
import numpy as np
import psutil

from benchmarks.desk_home import BOOKS, copy_to_postgres, enlarge, exchange_for, last_day
from benchmarks.pipeline.harness import Home, five_years, watching
from stadf.access.grants import add_access
from stadf.settings import load_settings
from tests.support.postgres import Postgres

ROUNDS, READERS = 5, 20
# Each reader looks at a page for about this many seconds.
PAUSE = 2.0
MOST_SECONDS = {"pages": 0.3, "API": 0.1}
MOST_MEMORY, MOST_TO_DECIDE = 400e6, 2.0
PATHS = {
    "pages": (
        *(
            "/",
            "/?as_of={day}",
            "/coins/{coin}",
            "/books",
            "/books/{book}",
            "/episodes",
            "/episodes/{episode}",
        ),
        *("/market", "/messages", "/health"),
    ),
    "API": (
        *(f"/api/v1/{name}" for name in ("status", "books", "books/{book}", "coins/{coin}", "market")),
        *("/api/v1/coins/{coin}?as_of={day}", "/api/v1/episodes", "/api/v1/episodes?open=true&book={book}"),
        *("/api/v1/episodes/{episode}", "/api/v1/messages"),
    ),
}


class Visitor:
    """Asks about coins, days and episodes at random. With a `book`, it is that book's reader."""

    def __init__(self, home: Home, url: str, seed: int, book: str | None) -> None:
        token, _ = add_access(
            load_settings(home.folder), f"reader {seed}", [book] if book else [], read_only=False
        )
        headers = {"Authorization": f"Bearer {token}"}
        self.client = httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=120)
        self.dice, self.book, self.last = random.Random(seed), book, last_day(home)
        episodes = self.client.get("/api/v1/episodes?limit=500").raise_for_status().json()["items"]
        self.episodes = [one for one in episodes if ":" in (one["asset"] or "")]

    def read(self, path: str) -> httpx.Response:
        episode = self.dice.choice(self.episodes)
        return self.client.get(
            path.format(
                book=self.book or f"fund{self.dice.randrange(BOOKS)}",
                coin=episode["asset"].partition(":")[2].partition("/")[0],
                day=self.last - timedelta(self.dice.randrange(1500)),
                episode=episode["id"],
            ),
            follow_redirects=True,
        )

    def decide(self) -> httpx.Response:
        path = f"/api/v1/episodes/{self.dice.choice(self.episodes)['id']}/decisions"
        return self.client.post(path, json={"decision": "Hold."})


@contextmanager
def desk_of(home: Home) -> Iterator[tuple[str, psutil.Process]]:
    command = [home.python, "-P", "-m", "stadf.flows.cli", "desk", "--port", "0", "--home", str(home.folder)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().split()[-1], psutil.Process(process.pid)
        finally:
            process.terminate()


def one_at_a_time(visitors: list[Visitor], desk: psutil.Process) -> bool:
    """The first round, which fills the caches, is left out."""
    met = True
    for group, paths in PATHS.items():
        seconds, work = defaultdict(list), defaultdict(list)
        for _ in range(ROUNDS + 1):
            for path in paths:
                for visitor in visitors:
                    before = sum(desk.cpu_times()[:2])
                    seconds[path].append(visitor.read(path).raise_for_status().elapsed.total_seconds())
                    work[path].append(sum(desk.cpu_times()[:2]) - before)
        for path in paths:
            del seconds[path][: len(visitors)], work[path][: len(visitors)]
            median, mean = np.median(seconds[path]), np.mean(work[path])
            print(f"    {path:<42}{median * 1000:5.0f} ms, {mean * 1000:5.0f} of CPU")
        slow, busy = (np.quantile(list(found.values()), 0.95) for found in (seconds, work))
        print(
            f"  {group}: 95% within {slow * 1000:.0f} ms, and {busy * 1000:.0f} ms of the desk's CPU",
            flush=True,
        )
        met &= bool(slow <= MOST_SECONDS[group])
    return met


def during_a_night(home: Home, day: date, visitors: list[Visitor], desk: psutil.Process) -> tuple[bool, int]:
    """Whether the readers fared well, and the desk's peak memory."""
    decider, *readers = visitors
    with ThreadPoolExecutor(len(visitors)) as threads:
        night = threads.submit(home.measure, "run", "--as-of", day)

        def browse(visitor: Visitor) -> list[httpx.Response]:
            replies = []
            while not night.done():
                replies.append(visitor.read(visitor.dice.choice([*PATHS["pages"], *PATHS["API"]])))
                time.sleep(visitor.dice.uniform(0, 2 * PAUSE))
            return replies

        browsing, decisions, memory = threads.map(browse, readers), [], 0
        while not night.done():
            decisions.append(decider.decide())
            memory = max(memory, desk.memory_info().rss)
            time.sleep(1)
        replies = [reply for some in browsing for reply in some]
    errors = sum(not reply.is_success for reply in (*replies, *decisions))
    slowest = max(reply.elapsed.total_seconds() for reply in decisions)
    print(
        f"  A night of {night.result().seconds:.0f} s: {len(replies)} replies to {len(readers)} readers,",
        end=" ",
    )
    print(f"{errors} errors, and the slowest of {len(decisions)} decisions in {slowest:.2f} s", flush=True)
    return not errors and slowest <= MOST_TO_DECIDE, memory


def measure(large: Home, engine: str) -> bool:
    print(engine, flush=True)
    with ExitStack() as stack:
        home = Home(Path(stack.enter_context(tempfile.TemporaryDirectory()), "home"), large.python)
        shutil.copytree(large.folder, home.folder)
        url, following = None, last_day(home) + timedelta(1)
        if engine == "postgresql":
            server = stack.enter_context(Postgres())
            copy_to_postgres(home, url := server.new_database())
            # Otherwise the server would still be writing the copy to disk while it is timed.
            server.admin("CHECKPOINT")
        stack.enter_context(exchange_for(home, following, url))
        address, desk = stack.enter_context(desk_of(home))
        visitors = [
            Visitor(home, address, n, f"fund{n % BOOKS}" if n % 2 else None) for n in range(READERS + 1)
        ]
        quick = one_at_a_time(visitors[:2], desk)
        steady, memory = during_a_night(home, following, visitors, desk)
    print(f"  The desk's peak memory: {memory / 1e6:.0f} MB", flush=True)
    return quick and steady and memory <= MOST_MEMORY


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--prices", type=Path, help="a folder of price files; by default random walks")
    parser.add_argument("--small", type=Path, help="a home with five years backfilled on SQLite")
    parser.add_argument("--keep", type=Path, help="where to build the large home, or find it again")
    parser.add_argument("--engine", choices=("sqlite", "postgresql"), help="by default both")
    asked = parser.parse_args()
    with ExitStack() as stack:
        large = Home(asked.keep or Path(stack.enter_context(tempfile.TemporaryDirectory())), sys.executable)
        if not (large.folder / "stadf.db").exists():
            if not asked.small:
                market, backfill = five_years(asked.prices)
                small = stack.enter_context(watching(market))
                small.measure(*backfill)
                asked.small = small.folder
            large.folder.mkdir(parents=True, exist_ok=True)
            enlarge(asked.small, large)
        print(f"{large.ask('SELECT count(*) FROM assets')[0][0]} assets and {BOOKS} books")
        met = [
            measure(large, engine)
            for engine in ([asked.engine] if asked.engine else ("sqlite", "postgresql"))
        ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
