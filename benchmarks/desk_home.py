"""A large home for the desk's benchmark, made by repeating a smaller one's stored rows under other names."""

import json
import random
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path

from sqlalchemy import NullPool, create_engine, text

from benchmarks.pipeline.harness import Home
from stadf.market.candles import Candle
from stadf.market.practice import PracticeExchange
from stadf.market.practice.messages import Market
from stadf.settings import Settings
from stadf.store.db.connection import open_database
from stadf.store.db.urls import database_url
from stadf.store.tables import MARKET_ID, metadata

COPIES, BOOKS, POSITIONS = 10, 20, 50
# The ids of the first copy's assets start here.
_STEP = 10_000


def enlarge(small: Path, home: Home) -> None:
    """Ten times the assets, and twenty books that one real night has valued."""
    shutil.copy(small / "stadf.db", home.folder)
    with open_database(Settings(home=home.folder), "create"):
        pass
    with closing(sqlite3.connect(home.folder / "stadf.db")) as database, database:
        for table in metadata.sorted_tables:
            _repeat(database, table.name, list(table.c.keys()))
    last = last_day(home)
    coins = [symbol.partition("/")[0] for symbol in _market(home, last)]
    for number in range(BOOKS):
        dice = random.Random(number)
        rows = [f"{coin},{dice.uniform(-25e3, 1e5):.0f}\n" for coin in dice.sample(coins, POSITIONS)]
        (home.folder / f"fund{number}.csv").write_text("".join(["coin,value\n", *rows]))
    with exchange_for(home, last):
        home.measure("run", "--as-of", last)


def _repeat(database: sqlite3.Connection, table: str, columns: list[str]) -> None:
    own_asset = f"asset_id <> {MARKET_ID} AND asset_id < {_STEP}"
    for copy in range(1, COPIES):
        letter, shift = "ABCDEFGHIJ"[copy] * 2, copy * _STEP
        renamed = "replace({}, '/', '" + letter + "/')"
        changed, chosen = {"asset_id": f"asset_id + {shift}", "id": "NULL"}, own_asset
        if table == "assets":
            chosen, changed = f"id < {_STEP}", {name: renamed.format(name) for name in ("name", "symbol")}
            changed |= {"id": f"id + {shift}", "market_id": f"replace({changed['symbol']}, '/', '')"}
        elif table == "episode_ids":
            changed["id"] = f"id || '{copy}'"
        elif table == "episode_states":
            changed = {"episode_id": f"episode_id || '{copy}'"}
            chosen = f"episode_id IN (SELECT id FROM episode_ids WHERE {own_asset})"
        elif "asset_id" not in columns:
            return
        names = ", ".join(f'"{name}"' for name in columns)
        values = ", ".join(changed.get(name, f'"{name}"') for name in columns)
        database.execute(f"INSERT INTO {table} ({names}) SELECT {values} FROM {table} WHERE {chosen}")


def last_day(home: Home) -> date:
    return date.fromisoformat(home.ask("SELECT max(day) FROM day_counts")[0][0])


def _market(home: Home, last: date) -> Market:
    """The last three months of stored candles. Each is carried on to `last`, a little higher every day."""
    market: dict[str, list[Candle]] = {}
    for symbol, day, *figures in home.ask(
        "SELECT symbol, day, close, open, high, low, volume FROM prices JOIN assets ON id = asset_id "
        f"WHERE day > '{last - timedelta(90)}' ORDER BY symbol, day"
    ):
        market.setdefault(symbol, []).append(Candle(date.fromisoformat(day), *figures))
    for candles in market.values():
        while (before := candles[-1]).day < last:
            close = before.close * 1.01
            candles.append(
                Candle(before.day + timedelta(1), close, before.close, close, before.close, 1000.0)
            )
    return market


@contextmanager
def exchange_for(home: Home, last: date, url: str | None = None) -> Iterator[None]:
    """Writes the home's settings, and serves its prices up to `last`."""
    market = _market(home, last)
    with PracticeExchange(market) as exchange:
        lines = [f"database_url = {json.dumps(url)}"] if url else []
        lines += ["[[sources]]", 'exchange = "binance"', f'base_url = "{exchange.url}"', "rate_limit = false"]
        lines += [f"symbols = {json.dumps(list(market))}", "[holdings]", 'currency = "USDT"']
        lines += [f'[[books]]\nname = "fund{number}"\nfile = "fund{number}.csv"' for number in range(BOOKS)]
        (home.folder / "stadf.toml").write_text("\n".join(lines))
        yield


def copy_to_postgres(home: Home, url: str) -> None:
    settings = Settings.model_validate({"home": home.folder, "database_url": url})
    with (
        open_database(settings, "create") as target,
        target.begin() as connection,
        closing(sqlite3.connect(home.folder / "stadf.db")) as source,
    ):
        # SQLite's times have no zone.
        connection.execute(text("SET LOCAL TIME ZONE 'UTC'"))
        connection.execute(text("DELETE FROM instance"))
        driver = connection.connection.driver_connection
        assert driver is not None
        for table in metadata.sorted_tables:
            names = ", ".join(f'"{column.name}"' for column in table.c)
            with driver.cursor().copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
                for row in source.execute(f"SELECT {names} FROM {table.name}"):
                    copy.write_row(row)
            if (key := table.autoincrement_column) is not None:
                sequence = f"pg_get_serial_sequence('{table.name}', '{key.name}')"
                connection.execute(text(f"SELECT setval({sequence}, max({key.name})) FROM {table.name}"))
    # Otherwise the server would do this by itself, in the middle of the benchmark.
    engine = create_engine(database_url(settings), isolation_level="AUTOCOMMIT", poolclass=NullPool)
    with engine.connect() as connection:
        connection.execute(text("VACUUM ANALYZE"))
