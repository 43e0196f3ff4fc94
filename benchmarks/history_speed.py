"""The time and size of `stadf history` for 300 assets over five years. Exits with 1 if a target is missed.

Ten random walks are backfilled, and their rows are copied under other names, which saves scoring them all.
"""

import os
import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path

from benchmarks.pipeline.harness import LAST_DAY, random_market, watching
from stadf.store import tables

SCORED, COPIES, DAYS = 10, 30, 1826


def multiply(file: Path) -> None:
    with closing(sqlite3.connect(file)) as database, database:
        for copy in range(1, COPIES):
            shift = copy * SCORED
            database.execute(
                f"INSERT INTO assets (id, name, source, symbol, watched) SELECT id + {shift}, "
                f"name || {copy}, source, symbol || {copy}, watched FROM assets WHERE id <= {SCORED}"
            )
            for table in (tables.prices, tables.verdicts):
                names = ", ".join(f'"{column.name}"' for column in table.c)
                values = names.replace('"asset_id"', f"asset_id + {shift}")
                database.execute(
                    f"INSERT INTO {table.name} ({names}) SELECT {values} FROM {table.name} "
                    f"WHERE asset_id BETWEEN 1 AND {SCORED}"
                )
            scored = f"SELECT id FROM episode_ids WHERE asset_id BETWEEN 1 AND {SCORED}"
            for table, key in ((tables.episode_ids, "id"), (tables.episode_states, "episode_id")):
                names = ", ".join(f'"{column.name}"' for column in table.c)
                values = names.replace('"asset_id"', f"asset_id + {shift}").replace(
                    f'"{key}"', f"{key} || '-{copy}'"
                )
                database.execute(
                    f"INSERT INTO {table.name} ({names}) SELECT {values} FROM {table.name} "
                    f"WHERE {key} IN ({scored})"
                )


def cpu_seconds() -> float:
    return os.times().children_user + os.times().children_system


def main() -> None:
    with watching(random_market(SCORED, DAYS)) as home:
        home.measure("backfill", "--from", LAST_DAY - timedelta(DAYS - 1), "--to", LAST_DAY)
        multiply(home.folder / "stadf.db")
        ((assets, days),) = home.ask("SELECT count(DISTINCT asset_id), count(*) FROM verdicts WHERE asset_id")
        before = cpu_seconds()
        cost = home.measure("history")
        cpu, size = cpu_seconds() - before, (home.folder / "reports" / "history.html").stat().st_size
    print(f"{assets} assets, {days:,} asset-days")
    print(f"{cost.seconds:.1f} s (target 30), {cpu:.1f} s of CPU, {cost.memory / 1e6:.0f} MB of memory")
    print(f"Page: {size / 1e6:.1f} MB (target 15)")
    sys.exit(not (cost.seconds < 30 and size < 15e6))


if __name__ == "__main__":
    main()
