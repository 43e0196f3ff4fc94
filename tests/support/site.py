"""One installation of stadf beside a practice exchange, for tests of the store, the job and the commands."""

import json
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from datetime import date, timedelta
from email import message_from_bytes, policy
from functools import cache
from pathlib import Path

from sqlalchemy import text

from stadf.commands.export import worded_rows
from stadf.job.backfill import run_backfill
from stadf.job.compute.runner import Runner
from stadf.job.nightly import run_night
from stadf.job.run.progress import Progress
from stadf.market.practice import ROLES, PracticeExchange, Reply, simulated_market
from stadf.settings import load_settings
from stadf.store.assets import list_assets
from stadf.store.db.connection import open_database
from stadf.store.exports import COLUMNS, Selection

DAY = date(2024, 6, 30)
STADF = str(Path(sys.executable).with_name("stadf"))


def ago(days):
    return DAY - timedelta(days)


def named(role):
    return f"binance:{ROLES[role]}"


@cache
def simulated():
    return simulated_market(DAY)


class Site:
    """Keyword arguments are settings. They are written to stadf.toml, so other processes see them too."""

    def __init__(self, home, exchange, roles=("bubble", "burst", "surge", "stablecoin"), **settings):
        self.home, self.exchange, self.values = home, exchange, {}
        self.watch(symbols=[ROLES[role] for role in roles])
        self.configure(**settings)

    def source(self, **values):
        quick = {"rate_limit": False, "backoff": 0, "retries": 1}
        return {"exchange": "binance", "base_url": self.exchange.url, **quick, **values}

    def watch(self, **values):
        return self.configure(sources=[self.source(**values)])

    def mail_to(self, server, **values):
        email = server.settings(**values).model_dump(mode="json", exclude_none=True)
        return self.configure(email=email | ({"password": server.login[1]} if server.login else {}))

    def configure(self, **settings):
        self.values.update(settings)
        self.home.mkdir(parents=True, exist_ok=True)
        lines = [f"{key} = {_toml(value)}" for key, value in self.values.items() if value is not None]
        (self.home / "stadf.toml").write_text("\n".join(lines))
        return self

    def twin(self, name, **settings):
        """Another home with the same settings and, unless one is given, a SQLite database."""
        return Site(
            self.home.with_name(name), self.exchange, **self.values | {"database_url": None} | settings
        )

    @property
    def settings(self):
        return load_settings(self.home)

    def night(self, day=DAY, progress=None, **options):
        with closing(Runner(self.settings)) as runner:
            return run_night(self.settings, day, runner, progress or Progress(), **options)

    def backfill(self, first, last=DAY, assets=(), progress=None):
        with closing(Runner(self.settings)) as runner:
            return run_backfill(self.settings, first, last, assets, runner, progress or Progress())

    def rows(self, dataset, **selection):
        with open_database(self.settings, "read") as database, database.begin() as connection:
            chosen = Selection(list(list_assets(connection).values()), **selection)
            return [
                dict(zip(COLUMNS[dataset], row, strict=True))
                for row in worded_rows(connection, dataset, chosen)
            ]

    def statuses(self, day=DAY):
        return {row["asset"]: row["status"] for row in self.rows("results", first=day, last=day)}

    def everything(self):
        """All that a run stores about the market, by names in place of ids."""
        profiles = self.sql(
            'SELECT name, "window", CAST(day AS TEXT), packed FROM profiles JOIN assets ON id = asset_id'
        )
        owed = [f"SELECT first_day FROM pending_{kind}" for kind in ("prices", "scores", "pools", "verdicts")]
        return {
            "prices": self.rows("prices"),
            "results": self.rows("results", lead_in=True),
            "alerts": self.rows("alerts"),
            "profiles": sorted(profiles),
            "counts": sorted((str(row[1]), *row[2:]) for row in self.sql("SELECT * FROM day_counts")),
            "surges": self.rows("surges"),
            "episodes": self.rows("episodes"),
            "states": sorted(
                (row[0], *map(str, row[2:])) for row in self.sql("SELECT * FROM episode_states")
            ),
            "market": self.rows("market"),
            "owed": self.sql(" UNION ".join(["SELECT day FROM pending_days", *owed])),
        }

    def sql(self, statement):
        with open_database(self.settings, "create") as database, database.begin() as connection:
            result = connection.execute(text(statement))
            return [tuple(row) for row in result] if result.returns_rows else None

    def outbox(self):
        files = sorted((self.home / "outbox").glob("*.eml"))
        return [message_from_bytes(file.read_bytes(), policy=policy.default) for file in files]

    def command(self, *arguments):
        return [STADF, *map(str, arguments), "--home", str(self.home)]

    def start(self, *arguments, env=None, stderr=subprocess.PIPE):
        """The installed command, in a process of its own."""
        return subprocess.Popen(
            self.command(*arguments),
            env=os.environ | (env or {}),
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, env=None):
        return subprocess.run(
            self.command(*arguments),
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            timeout=900,
        )


@contextmanager
def monitoring():
    """A server for heartbeats, which it keeps in `.requests`."""
    with PracticeExchange({}) as server:
        server.intercept = lambda request: Reply()
        yield server


def body(message):
    return " ".join(message.get_body(("plain",)).get_content().split())


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value)
