"""A short write, such as a decision, gets through while a run has a transaction open, and fails neither."""

from sqlalchemy import text

from stadf.store.db.connection import open_database


def test_a_write_between_a_runs_read_and_its_write_fails_neither(site, database_url):
    settings = site.configure(database_url=database_url).settings
    with open_database(settings, "write") as run, run.begin() as connection:
        assert connection.scalar(text("SELECT count(*) FROM instance")) == 1
        site.sql("INSERT INTO instance VALUES ('meanwhile')")
        connection.execute(text("INSERT INTO instance VALUES ('run')"))
    assert {("meanwhile",), ("run",)} < set(site.sql("SELECT id FROM instance"))
