"""Runs the installed command against the practice exchange, and measures it from outside."""

import json
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from stadf.job.compute.workers import warm_up
from stadf.market.candles import Candle
from stadf.market.practice import PracticeExchange, folder_market
from stadf.market.practice.messages import Market

LAST_DAY = date(2024, 6, 30)


class Cost(NamedTuple):
    """Memory is the peak, in bytes, of the command and its Prefect server together."""

    seconds: float
    memory: int


class Home:
    """`python` is that of the installation to measure."""

    def __init__(self, folder: Path, python: str) -> None:
        self.folder, self.python = folder, python

    def measure(self, *arguments: object) -> Cost:
        command = [
            self.python,
            "-P",
            "-m",
            "stadf.flows.cli",
            *map(str, arguments),
            "--home",
            str(self.folder),
        ]
        started, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children(True)]))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
        if process.returncode:
            sys.exit(f"stadf {arguments[0]} ended with status {process.returncode}.")
        return Cost(time.perf_counter() - started, peak)

    def work_seconds(self) -> list[float]:
        """How long each run took by its own record, which leaves out imports and Prefect's start."""
        runs = self.ask("SELECT started_at, finished_at FROM runs ORDER BY id")
        return [
            (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds()
            for start, end in runs
        ]

    def export(self, dataset: str) -> bytes:
        command = [self.python, "-P", "-m", "stadf.flows.cli", "export", dataset, "--home", str(self.folder)]
        return subprocess.run(command, capture_output=True, check=True).stdout

    def configure(self, lines: str) -> None:
        with (self.folder / "stadf.toml").open("a") as file:
            file.write(lines)

    def ask(self, query: str) -> list[Any]:
        with closing(sqlite3.connect(self.folder / "stadf.db")) as database:
            return database.execute(query).fetchall()


@contextmanager
def watching(market: Market, python: str = sys.executable) -> Iterator[Home]:
    # Compiling happens once for an installation, so it is no part of a night.
    warm_up()
    with PracticeExchange(market) as exchange, tempfile.TemporaryDirectory() as folder:
        Path(folder, "stadf.toml").write_text(
            f'[[sources]]\nexchange = "binance"\nbase_url = "{exchange.url}"\nrate_limit = false\n'
            f"symbols = {json.dumps(list(market))}\n"
        )
        yield Home(Path(folder), python)


def five_years(prices: Path | None) -> tuple[Market, tuple[object, ...]]:
    """The 50 longest series in `prices`, or random walks, and a command that backfills 5 years of them."""
    market = folder_market(prices) if prices else random_market(50, 1826 + 400)
    market = dict(sorted(market.items(), key=lambda pair: -len(pair[1]))[:50])
    last = max(candles[-1].day for candles in market.values())
    return market, ("backfill", "--from", last - timedelta(1825), "--to", last)


def random_market(assets: int, days: int) -> Market:
    """Random walks with t(4) returns, ending on `LAST_DAY`."""
    rng = np.random.default_rng(assets)
    dates = [LAST_DAY - timedelta(back) for back in reversed(range(days))]
    market = {}
    for number in range(assets):
        closes = np.exp(0.03 * rng.standard_t(4, days + 1).cumsum()).tolist()
        market[f"SIM_{number}/USDT"] = [
            Candle(day, close, before, max(before, close), min(before, close), 1000.0)
            for day, before, close in zip(dates, closes, closes[1:], strict=False)
        ]
    return market
