"""The steps of docs/operations.md."""

import sqlite3
import subprocess
from contextlib import closing

from tests.support.site import ago


def test_a_restored_backup_is_whole_and_catches_up(site, database_url, request):
    site.configure(database_url=database_url).night(ago(2))
    if database_url:
        postgres = request.getfixturevalue("postgres")
        restored = site.twin("restored", database_url=postgres.new_database())
        source, target = (
            url.replace("+psycopg", "") for url in (database_url, restored.values["database_url"])
        )
        tools, dump = postgres.tools, site.home / "stadf.dump"
        subprocess.run([tools / "pg_dump", "-Fc", "-f", dump, source], check=True)
        subprocess.run([tools / "pg_restore", "-d", target, dump], check=True)
    else:
        restored = site.twin("restored")
        with closing(sqlite3.connect(site.home / "stadf.db")) as database:
            database.execute("VACUUM INTO ?", (str(restored.home / "stadf.db"),))
    assert restored.everything() == site.everything()
    assert restored.night().span == site.night().span
    assert restored.everything() == site.everything()
