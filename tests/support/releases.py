"""The releases that tests/upgrade/make_release.py has recorded, and their homes."""

import csv
import io
import json
import lzma
import tarfile
import tomllib
from datetime import date
from functools import cached_property
from importlib.resources import files
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Integer, MetaData, create_engine, select, text

from stadf.market.candles import Candle
from tests.support.site import DAY, Site


class Release:
    def __init__(self, folder):
        self.folder, self.commit, self.templates = folder, folder.name, folder / "templates"

    def __repr__(self):
        return self.commit

    @cached_property
    def expected(self):
        """What the release itself showed of its home."""
        return json.loads(lzma.decompress((self.folder / "expected.json.xz").read_bytes()))

    def market(self):
        """The home's stored prices, and those of the day after its last night."""
        candles = {}
        for row in csv.DictReader(io.StringIO(self.expected["exports"]["prices"]["output"])):
            candle = Candle(
                date.fromisoformat(row["day"]), *(float(row[name]) for name in Candle._fields[1:])
            )
            candles.setdefault(row["asset"].partition(":")[2], []).append(candle)
        return {
            name: [*days, Candle(DAY, *self.expected["next_day"][name])] for name, days in candles.items()
        }

    def unpack(self, home):
        with tarfile.open(self.folder / "home.tar.xz") as archive:
            archive.extractall(home, filter="data")
        return home

    def site(self, home, exchange, mail, database_url=None):
        """The home, not yet upgraded. Its settings are its own, but for the addresses of the servers."""
        values = tomllib.loads((self.unpack(home) / "stadf.toml").read_text())
        values["sources"][0]["base_url"], values["email"]["port"] = exchange.url, mail.port
        if database_url:
            file = (home / "stadf.db").rename(home / "source.db")
            _copy_rows(
                create_engine(f"sqlite:///{file}"), create_engine(database_url), self.expected["schema"]
            )
        return Site(home, exchange, **values, database_url=database_url)


RELEASES = [Release(path) for path in sorted((Path(__file__).parents[1] / "upgrade" / "releases").iterdir())]


def outside(site):
    """The database, reached without stadf, and so without an upgrade."""
    return create_engine(site.values["database_url"] or f"sqlite:///{site.home / 'stadf.db'}")


def _copy_rows(source, target, revision):
    with source.begin() as reader, target.begin() as writer:
        config = Config(attributes={"connection": writer})
        config.set_main_option("script_location", str(files("stadf.sql")))
        command.upgrade(config, revision)
        schema = MetaData()
        schema.reflect(reader)
        writer.execute(text("DELETE FROM instance"))
        for table in schema.sorted_tables:
            if table.name != "alembic_version" and (rows := reader.execute(select(table)).mappings().all()):
                writer.execute(table.insert(), [dict(row) for row in rows])
            if "id" in table.c and isinstance(table.c.id.type, Integer):
                writer.execute(text(f"SELECT setval('{table.name}_id_seq', MAX(id)) FROM {table.name}"))
        for (view,) in reader.execute(text("SELECT sql FROM sqlite_master WHERE type = 'view'")):
            writer.execute(text(view))
