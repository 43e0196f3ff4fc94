"""What the machine and the server must offer: a lock that excludes, and a recent SQLite."""

import sqlite3

import pytest
from filelock import FileLock

from stadf.commands.check import run_checks
from stadf.errors import StoreError
from stadf.store.db.connection import open_database
from stadf.store.db.locks import LockedError


def checked(site):
    return dict(run_checks(site.configure(sources=[]).settings, {}))["database"]


def test_check_tries_the_lock_even_while_a_run_holds_it(site, database_url):
    with open_database(site.configure(database_url=database_url).settings, "write"):
        found = checked(site)
    assert "PostgreSQL 1" in found if database_url else f"SQLite {sqlite3.sqlite_version}" in found
    assert "keeps a second run out" in found
    assert not list(site.home.glob(".lock-trial*"))


def test_check_fails_on_a_disk_whose_locks_let_everyone_in(site, monkeypatch):
    monkeypatch.setattr(FileLock, "acquire", lambda *_, **__: None)
    assert "does not keep a second run out" in str(checked(site))


def test_an_old_sqlite_is_told_which_version_is_needed(site, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "has SQLite 3.34.1, and stadf needs 3.35" in str(checked(site))
    assert not (site.home / "stadf.db").exists()


def test_a_pool_in_session_mode_runs_a_night_and_keeps_a_second_writer_out(site, postgres):
    with postgres.pgbouncer(postgres.new_database(), "session") as url:
        assert site.configure(database_url=url).night().exit_status == 0
        with (
            open_database(site.settings, "write"),
            pytest.raises(LockedError),
            open_database(site.settings, "write", wait=False),
        ):
            pass
        assert "keeps a second run out" in checked(site)


@pytest.mark.parametrize(
    "options", [{}, {"default_pool_size": 1}, {"server_round_robin": 1, "min_pool_size": 3}], ids=str
)
def test_a_pool_in_transaction_mode_may_read_but_never_write(site, postgres, options):
    direct = postgres.new_database()
    site.configure(database_url=direct).sql("SELECT 1")
    with postgres.pgbouncer(direct, "transaction", **options) as url:
        settings = site.configure(database_url=url).settings
        with pytest.raises(StoreError, match="pool_mode = session"), open_database(settings, "write"):
            pass
        assert "transaction mode" in str(checked(site))
        with open_database(settings, "read") as database:
            assert not any(database.is_busy() for _ in range(8))
    with open_database(site.configure(database_url=direct).settings, "write", wait=False):
        pass
