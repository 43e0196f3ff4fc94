"""A home made by the first release opens whole. make_r0001.py says what is in it."""

import csv
import io
import json
import lzma
import signal
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import Integer, MetaData, create_engine, event, select, text
from sqlalchemy.engine import Engine

from stadf.flows.cli import execute
from stadf.market.practice import ROLES
from tests.support.site import DAY, Site, ago, body, named

HERE = Path(__file__).parent
BEFORE = json.loads(lzma.decompress((HERE / "r0001.json.xz").read_bytes()))
VIEWS = ("latest_status", "open_alerts", "data_freshness")
OWN_MAIL = (
    '{% extends "stadf/mail.html" %}{% block footer %}Ask the desk. {{ view.counts["alert"] }}{% endblock %}'
)


@pytest.fixture
def old(tmp_path, exchange, database_url):
    site = Site(
        tmp_path / "home", exchange, roles=tuple(ROLES), analysis={"windows": [180, 365], "level": 0.1}
    )
    candles = exchange.market[ROLES["surge"]]
    candles[-5] = candles[-5]._replace(close=round(candles[-5].close * 1.01, 4))
    (site.home / "templates").mkdir()
    (site.home / "templates" / "mail.html").write_text(OWN_MAIL)
    file = site.home / ("source.db" if database_url else "stadf.db")
    file.write_bytes(lzma.decompress((HERE / "r0001.db.xz").read_bytes()))
    if database_url:
        copy_rows(create_engine(f"sqlite:///{file}"), create_engine(database_url))
    return site.configure(database_url=database_url)


def copy_rows(source, target):
    with source.begin() as reader, target.begin() as writer:
        config = Config(attributes={"connection": writer})
        config.set_main_option("script_location", str(files("stadf.sql")))
        command.upgrade(config, "0001")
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


def outside(site):
    return create_engine(site.values["database_url"] or f"sqlite:///{site.home / 'stadf.db'}")


def exported(site, capsys, dataset):
    """The rows, in the columns that the first release had."""
    days = ["--from", str(ago(4)), "--to", str(ago(4))] if dataset == "profiles" else []
    assert execute(["export", dataset, "--all-settings", "--lead-in", "--home", str(site.home), *days]) == 0
    then, now = (list(csv.reader(io.StringIO(rows))) for rows in (BEFORE[dataset], capsys.readouterr().out))
    return then, [row[: len(then[0])] for row in now]


def plain(rows, width):
    return sorted([str(int(v) if isinstance(v, bool) else v) for v in row[:width]] for row in rows)


def nearly(row):
    """The fixture's last digits are those of the processor that made it."""
    return {name: pytest.approx(v, rel=1e-9) if isinstance(v, float) else v for name, v in row.items()}


def test_every_exported_row_and_view_row_is_as_it_was(old, capsys):
    for dataset in ("prices", "results", "profiles", "alerts"):
        then, now = exported(old, capsys, dataset)
        assert len(then) > 2
        assert now == then
    for view in VIEWS:
        width = len(BEFORE[view][0])
        assert plain(old.sql(f"SELECT * FROM {view}"), width) == plain(BEFORE[view], width)


def test_the_next_night_measures_no_old_day_and_mails_no_false_news(old, mail, capsys):
    measured = f"SELECT * FROM measurements WHERE asset_id > 0 AND day < '{DAY}'"
    before = set(old.sql(measured))
    summary = old.mail_to(mail).night()
    assert (summary.exit_status, summary.scored, set(old.sql(measured))) == (0, 2 * 5, before)
    night = summary.night
    assert [(change.asset, change.kind, change.day) for change in night.changes] == [
        (named("burst"), "burst", DAY)
    ]
    assert {(change.kind, change.day) for change in night.surge_changes} == {("burst", DAY)}
    assert (night.first, night.events, night.market.changes) == (False, (), ())
    assert [message["Subject"][:10] for message in mail.messages] == [str(ago(1)), str(DAY)]
    assert "Ask the desk. 1" in mail.messages[1].get_body(("html",)).get_content()
    assert "SIM_BUBBLE" in body(mail.messages[1])
    then, now = exported(old, capsys, "results")
    assert [row for row in now if row[1] != str(DAY)] == then
    past = old.rows("results", last=ago(1), settings_hash=old.settings.method.digest)
    assert {row["asset"] for row in past if row["surge"]} == {named("burst"), named("surge")}
    assert {row["asset"] for row in past if row["fall_odds"] is None} == {named("stablecoin"), named("young")}
    market = old.rows("market")
    assert [row["day"] for row in market] == [ago(back) for back in range(7, -1, -1)]
    assert all(row["p_live"] for row in market)


@pytest.mark.parametrize("database_url", [None])
def test_the_last_night_run_again_is_no_correction(old, mail):
    old.mail_to(mail).night(ago(1))
    assert [message["Subject"][:10] for message in mail.messages] == [str(ago(1))]


@pytest.mark.parametrize("database_url", [None])
def test_the_older_settings_catch_up_when_the_user_returns_to_them(old):
    old.configure(analysis={"windows": [180, 365]}).night()
    fresh = old.twin("fresh")
    fresh.backfill(ago(7))
    digest = fresh.settings.method.digest
    watched = [row for row in old.rows("results", settings_hash=digest) if "CALM" not in row["asset"]]
    # The first release had pooled the side backfill into those days' q-values.
    assert [row | {"q_live": None} for row in watched] == [
        nearly(row) | {"q_live": None} for row in fresh.rows("results")
    ]


def test_what_users_built_on_a_view_survives(old):
    with outside(old).begin() as connection:
        connection.execute(text("CREATE VIEW mine AS SELECT asset FROM latest_status WHERE status = 'alert'"))
    assert (named("bubble"),) in old.sql("SELECT * FROM mine")


def test_a_migration_that_fails_at_its_last_step_leaves_the_old_database_whole(old, capsys):
    def fail(connection, cursor, statement, *_):
        if "DROP TABLE results" in statement:
            raise OSError("the disk went away")

    event.listen(Engine, "before_cursor_execute", fail)
    try:
        with pytest.raises(OSError, match="went away"):
            old.sql("SELECT 1")
    finally:
        event.remove(Engine, "before_cursor_execute", fail)
    assert_is_old_and_then_opens(old, capsys)


KILLED = """
import os, sys
from sqlalchemy import Engine, event
from stadf.flows.cli import execute

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if sys.argv[1] in statement:
        os.kill(os.getpid(), 9)

execute(["status", "--home", sys.argv[2]])
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "step", ["old_profiles", "INSERT INTO verdicts", "DROP TABLE results", "VIEW surges"]
)
def test_a_killed_migration_leaves_the_old_database_whole(old, capsys, step):
    assert subprocess.run([sys.executable, "-c", KILLED, step, old.home]).returncode == -signal.SIGKILL
    assert_is_old_and_then_opens(old, capsys)


def assert_is_old_and_then_opens(site, capsys):
    with outside(site).begin() as connection:
        assert connection.scalar(text("SELECT version_num FROM alembic_version")) == "0001"
        width = len(BEFORE["latest_status"][0])
        rows = connection.execute(text("SELECT * FROM latest_status"))
        assert plain(rows, width) == plain(BEFORE["latest_status"], width)
    then, now = exported(site, capsys, "results")
    assert now == then


def test_autogenerate_works_from_the_checkout_and_finds_nothing_to_do():
    command.check(Config(HERE.parents[1] / "alembic.ini"))
