import sqlite3
import subprocess
import sys
from importlib.resources import files

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import create_engine, inspect, select

from stadf.errors import SettingsError, StoreError
from stadf.store.db import migrate
from stadf.store.db.bulk_insert import upsert
from stadf.store.db.connection import open_database
from stadf.store.tables import metadata, prices
from tests.support.postgres import PASSWORD
from tests.support.site import DAY, ago, named


@pytest.fixture
def site(site, database_url):
    return site.configure(database_url=database_url)


def outside(site):
    return create_engine(site.values["database_url"] or f"sqlite:///{site.home / 'stadf.db'}")


def test_the_migrations_build_the_schema_that_the_code_expects(site):
    with open_database(site.settings, "write") as database, database.begin() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    scripts = ScriptDirectory(str(files("stadf.sql"))).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == migrate.REVISIONS


def test_a_migration_that_fails_leaves_nothing_behind(site, monkeypatch):
    real = migrate.upgrade

    def fail_at_the_end(connection, name):
        real(connection, name)
        raise KeyboardInterrupt

    monkeypatch.setattr(migrate, "upgrade", fail_at_the_end)
    with pytest.raises(KeyboardInterrupt):
        site.sql("SELECT 1")
    assert inspect(outside(site)).get_table_names() == []


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        (
            ["CREATE TABLE alembic_version (version_num TEXT)", "INSERT INTO alembic_version VALUES ('9')"],
            "newer",
        ),
        (["CREATE TABLE prices (mine TEXT)"], "did not make"),
    ],
)
@pytest.mark.parametrize("mode", ["read", "write"])
def test_a_newer_or_foreign_database_is_refused_untouched(site, statements, words, mode):
    with outside(site).begin() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)
    before = [path.read_bytes() for path in site.home.glob("stadf.db*")]
    with pytest.raises(StoreError, match=words), open_database(site.settings, mode):
        pass
    assert [path.read_bytes() for path in site.home.glob("stadf.db*")] == before
    assert len(inspect(outside(site)).get_table_names()) == 1


def test_one_writer_at_a_time_and_a_dead_one_does_not_block(site):
    site.configure(compute={"lock_timeout": 0})
    script = (
        "import sys\nfrom stadf.settings import load_settings\n"
        "from stadf.store.db.connection import open_database\n"
        "with open_database(load_settings(sys.argv[1]), 'write'): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, site.home], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(StoreError, match="Another stadf run"), open_database(site.settings, "write"):
            pass
        with open_database(site.settings, "read") as reader:
            assert reader.is_busy()
        holder.kill()
    with open_database(site.configure(compute={"lock_timeout": 20}).settings, "write") as database:
        assert database.name


def test_the_views_show_status_alerts_and_freshness(site):
    site.backfill(ago(2))
    assert dict(site.sql("SELECT asset, status FROM latest_status")) == site.statuses()
    assert [(a, str(day)) for a, day in site.sql("SELECT asset, last_scored FROM open_alerts")] == [
        (named("bubble"), str(DAY))
    ]
    assert {str(day) for (day,) in site.sql("SELECT last_day FROM data_freshness")} == {str(DAY)}


@pytest.mark.parametrize("database_url", [None])
class TestErrors:
    def refusal(self, site, url, kind=StoreError):
        with pytest.raises(kind) as caught:
            site.configure(database_url=url).sql("SELECT 1")
        return str(caught.value)

    def test_a_wrong_password_is_named_but_not_shown(self, site, postgres):
        message = self.refusal(site, postgres.new_database().replace("s3cret", "wr0ng"))
        assert "Check the user and password" in message
        assert "wr0ng" not in message

    @pytest.mark.parametrize(
        "url",
        [
            f"postgresql://u:{PASSWORD}@127.0.0.1:1/db",
            "s3cret",
            "mysql://u:s3cret@127.0.0.1:1/db",
            "sqlite://",
        ],
    )
    def test_a_bad_url_is_explained_but_not_quoted(self, site, url):
        message = self.refusal(site, url, SettingsError)
        assert "postgresql+psycopg://user:password@host/database" in message
        assert "s3cret" not in message
        assert "signs" not in message

    def test_a_file_that_is_no_database_is_left_alone(self, site):
        (site.home / "stadf.db").write_text("my notes " * 200)
        assert "restore the file from a backup" in self.refusal(site, None)
        assert (site.home / "stadf.db").read_text() == "my notes " * 200

    def test_reading_creates_no_database(self, site):
        with pytest.raises(StoreError, match="no database"):
            site.rows("prices")
        assert not (site.home / "stadf.db").exists()

    def test_the_documented_backup_holds_everything(self, site):
        site.night()
        copy = site.twin("restored")
        sqlite3.connect(site.home / "stadf.db").execute("VACUUM INTO ?", [str(copy.home / "stadf.db")])
        assert copy.everything() == site.everything()


def test_replacing_a_row_empties_the_columns_that_are_left_out(site):
    site.night()
    key = {"asset_id": 1, "day": DAY}
    rows = [key | {"close": 2.0}, key | {"day": ago(1), "close": 3.0, "open": 4.0}]
    query = select(prices.c.close, prices.c.open).where(prices.c.asset_id == 1, prices.c.day >= ago(1))
    with open_database(site.settings, "write") as database, database.begin() as connection:
        assert all(row.open for row in connection.execute(query))
        upsert(connection, prices, rows)
        assert set(connection.execute(query)) == {(2.0, None), (3.0, 4.0)}
