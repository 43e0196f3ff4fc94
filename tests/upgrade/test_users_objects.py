"""An upgrade replaces and breaks nothing of the user's own, and never waits without end."""

from importlib.resources import files

import pytest
from sqlalchemy import create_engine, text

from stadf.errors import StoreError
from stadf.flows.cli import execute
from stadf.store.db import locks
from stadf.store.db.migrate import REVISIONS, VIEWS
from stadf.store.db.schema_objects import inventory
from tests.support.releases import RELEASES, outside

first, second = (
    pytest.mark.parametrize("release", [r for r in RELEASES if r.commit == commit], ids=repr)
    for commit in ("525d716", "594c1aa")
)
on_sqlite = pytest.mark.parametrize("database_url", [None], ids=["sqlite"])
on_postgres = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


def change(site, *statements):
    with outside(site).begin() as connection:
        for statement in statements:
            connection.execute(text(statement))
        return inventory(connection), connection.scalar(text("SELECT version_num FROM alembic_version"))


def refusal(site, *statements):
    before = change(site, *statements)
    with pytest.raises(StoreError, match="left untouched") as caught:
        site.sql("SELECT 1")
    assert change(site) == before
    return str(caught.value)


def test_every_view_has_the_revision_that_brought_it():
    assert {f"{view}.sql" for view in VIEWS} == {
        file.name for file in (files("stadf.sql") / "views").iterdir()
    }
    assert set(VIEWS.values()) <= set(REVISIONS)


@first
def test_each_name_that_stadf_needs_is_named_and_the_remedy_works(old):
    mine = {"market": "view", "holdings": "table", "episodes": "view", "surge_spells": "table"}
    said = refusal(old, *(f"CREATE {kind} {name.title()} AS SELECT 7 AS mine" for name, kind in mine.items()))
    assert [name for name, kind in mine.items() if f"Your {kind} {name} has a name" not in said] == []
    with outside(old).begin() as connection:
        assert [connection.scalar(text(f"SELECT mine FROM {name}")) for name in mine] == [7] * 4
    change(old, "DROP VIEW market", "DROP VIEW episodes", "DROP TABLE surge_spells")
    change(old, "ALTER TABLE holdings RENAME TO my_holdings")
    assert old.sql("SELECT mine FROM my_holdings") == [(7,)]


@second
def test_whatever_rests_on_a_table_that_goes_is_named(old):
    said = refusal(
        old,
        "CREATE VIEW peaks AS SELECT peak_close FROM alerts",
        "CREATE VIEW how_many AS SELECT COUNT(*) AS n FROM surge_spells",
        "CREATE INDEX by_peak ON alerts (peak_day)",
        "ALTER TABLE alerts ADD COLUMN remark TEXT",
        "CREATE TABLE notes (c INTEGER, a INTEGER, o DATE, FOREIGN KEY (c, a, o) REFERENCES surge_spells)",
    )
    for words in (
        "view peaks rests on alerts",
        "view how_many rests on surge_spells",
        "index by_peak on alerts would be lost",
        "column remark on alerts would be lost",
        "table notes rests on surge_spells",
    ):
        assert words in said


@second
def test_a_view_of_stadfs_that_the_user_has_changed_is_not_replaced(old):
    said = refusal(old, "DROP VIEW market", "CREATE VIEW market AS SELECT 1 AS mine")
    assert "You have changed stadf's view market" in said


def test_what_is_not_in_the_way_is_kept(old):
    change(
        old,
        "CREATE TABLE desks (asset_id INTEGER REFERENCES assets (id), desk TEXT UNIQUE)",
        "INSERT INTO desks VALUES (1, 'alpha')",
        "CREATE INDEX by_close ON prices (close)",
        "CREATE VIEW closes AS SELECT DISTINCT desk FROM prices JOIN desks USING (asset_id) WHERE close > 0",
        "CREATE VIEW alert_count AS SELECT COUNT(*) AS n FROM open_alerts",
        "CREATE VIEW sent AS SELECT subject FROM outbox",
    )
    assert old.sql("SELECT desk FROM closes") == [("alpha",)]
    assert old.sql("SELECT n > 0 FROM alert_count") == [(True,)]
    assert old.sql("SELECT COUNT(*) > 0 FROM sent") == [(True,)]


@second
@on_sqlite
def test_a_trigger_that_would_break_is_named_and_a_view_that_is_broken_already_is_no_obstacle(old):
    trigger = "CREATE TRIGGER tidy AFTER DELETE ON prices BEGIN DELETE FROM alerts; END"
    said = refusal(old, trigger, "CREATE VIEW broken AS SELECT * FROM long_gone")
    assert "trigger tidy on prices rests on alerts" in said
    assert "broken" not in said
    change(old, "DROP TRIGGER tidy")
    assert old.sql("SELECT name FROM sqlite_master WHERE name = 'broken'") == [("broken",)]


@second
@on_sqlite
def test_a_loss_that_only_the_upgrade_itself_shows_undoes_it(old):
    trigger = "CREATE TRIGGER quiet INSTEAD OF DELETE ON open_alerts BEGIN SELECT 1; END"
    assert "trigger quiet on open_alerts would be lost" in refusal(old, trigger)


@second
@on_postgres
def test_types_and_what_lives_in_another_schema_count_too(old):
    said = refusal(
        old,
        "CREATE TYPE episodes AS ENUM ('a')",
        "CREATE SCHEMA analysts",
        "CREATE MATERIALIZED VIEW analysts.peaks AS SELECT peak_close FROM alerts",
        "CREATE VIEW analysts.episodes AS SELECT 1 AS mine",
    )
    assert "type episodes has a name" in said
    assert "materialized view analysts.peaks rests on alerts" in said
    assert "analysts.episodes" not in said


def test_a_new_database_keeps_the_users_view_of_the_same_name(site, database_url):
    site.configure(database_url=database_url)
    with outside(site).begin() as connection:
        connection.execute(text("CREATE VIEW market AS SELECT 7 AS mine"))
    with pytest.raises(StoreError, match="Your view market has a name"):
        site.sql("SELECT 1")


@second
@on_postgres
def test_a_reader_in_the_way_is_named(old, monkeypatch, capsys):
    monkeypatch.setattr(locks, "UPGRADE_WAIT_SECONDS", 0.2)
    with create_engine(old.values["database_url"] + "&application_name=grafana").begin() as reader:
        reader.execute(text("SELECT * FROM latest_status"))
        process = reader.scalar(text("SELECT pg_backend_pid()"))
        assert execute(old.command("migrate")[1:]) == 1
    assert f"process {process} (user stadf, grafana," in capsys.readouterr().err
    assert execute(old.command("migrate")[1:]) == 0
