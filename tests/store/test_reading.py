"""A reader never writes, never migrates and never waits for a run."""

from importlib.resources import files

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import create_engine, text

from stadf.errors import EmptyDatabaseError, MigrationPendingError, StoreError
from stadf.flows.cli import execute
from stadf.store.assets import add_assets, list_assets
from stadf.store.db.connection import open_database
from stadf.store.db.locks import writer_lock
from stadf.store.db.migrate import REVISIONS
from stadf.store.db.urls import database_url as url_of
from stadf.store.db.urls import sqlite_file


@pytest.fixture
def site(site, database_url):
    return site.configure(database_url=database_url, compute={"lock_timeout": 0})


@pytest.fixture
def engine(site):
    engine = create_engine(url_of(site.settings))
    yield engine
    engine.dispose()


@pytest.fixture
def old(site, engine):
    """A home with the first schema."""
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(files("stadf.sql")))
        command.upgrade(config, REVISIONS[0])
    return site


def revision(engine):
    with engine.connect() as connection:
        return connection.scalar(text("SELECT version_num FROM alembic_version"))


def stadf(site, *arguments):
    return execute([*arguments, "--home", str(site.home)])


def test_a_reader_cannot_write(site):
    site.sql("SELECT 1")
    with (
        pytest.raises(StoreError, match=r"read-?only"),
        open_database(site.settings, "read") as database,
        database.begin() as connection,
    ):
        connection.execute(text("DELETE FROM instance"))
    assert site.sql("SELECT count(*) FROM instance") == [(1,)]


def test_an_older_schema_is_refused_without_waiting_for_the_lock(old, engine):
    with (
        engine.connect() as holder,
        writer_lock(holder, sqlite_file(engine.url), 0, lambda: None),
        pytest.raises(MigrationPendingError, match="schema 0001"),
        open_database(old.settings, "read"),
    ):
        pass
    assert revision(engine) == REVISIONS[0]


def test_history_says_what_to_run_and_migrate_does_it(old, engine, capsys):
    assert stadf(old, "history") == 1
    assert "run `stadf migrate`" in capsys.readouterr().err
    assert revision(engine) == REVISIONS[0]
    assert stadf(old, "migrate") == 0
    assert "is up to date" in capsys.readouterr().out
    assert revision(engine) == REVISIONS[-1]


@pytest.mark.parametrize("database_url", [None])
@pytest.mark.parametrize("arguments", ["status", "export prices", "report", "evaluate"])
def test_the_other_commands_migrate_as_they_start(old, engine, arguments):
    stadf(old, *arguments.split())
    assert revision(engine) == REVISIONS[-1]


def test_an_empty_database_has_no_history_and_stays_empty(site, engine, capsys):
    engine.connect().close()
    assert stadf(site, "history") == 2
    assert "No day has been scored yet" in capsys.readouterr().err
    with pytest.raises(EmptyDatabaseError), open_database(site.settings, "read"):
        pass


@pytest.mark.parametrize("database_url", [None])
def test_migrate_makes_no_database_in_a_mistyped_home(site, capsys):
    assert stadf(site, "migrate") == 1
    assert "check --home" in capsys.readouterr().err
    assert list(site.home.glob("stadf.db*")) == []


def test_a_reader_sees_whether_a_run_holds_the_lock(site):
    with open_database(site.settings, "write"), open_database(site.settings, "read") as reader:
        assert reader.is_busy()
    with open_database(site.settings, "read") as reader:
        assert not reader.is_busy()


def test_a_reader_asks_once_in_a_transaction_and_a_writer_sees_its_own_changes(site):
    with open_database(site.settings, "write") as writer, open_database(site.settings, "read") as reader:
        with reader.begin() as reading, writer.begin() as writing:
            assert list_assets(reading) is list_assets(reading) == list_assets(writing) == {}
            add_assets(writing, "file", ["NEW"])
            assert list(list_assets(writing)) == ["file:NEW"]
        with reader.begin() as reading:
            assert list(list_assets(reading)) == ["file:NEW"]
