from concurrent.futures import ThreadPoolExecutor
from datetime import date
from email.message import EmailMessage

import pytest

from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.db.connection import open_database


def queue(database, name):
    with database.begin() as connection:
        outbox.queue(connection, str(name), lambda _: EmailMessage(), kind="report", day=date(2024, 1, 1))


def test_threads_take_turns_on_the_one_connection(tmp_path):
    with open_database(Settings(home=tmp_path), "write") as database, ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda number: queue(database, number), range(40)))
        with database.begin() as connection:
            assert len(outbox.unsent(connection)) == 40


def test_a_transaction_inside_another_is_undone_with_it(tmp_path):
    def fail(database):
        with database.begin():
            queue(database, "inner")
            raise KeyError

    with open_database(Settings(home=tmp_path), "write") as database:
        with pytest.raises(KeyError):
            fail(database)
        with database.begin() as connection:
            assert outbox.unsent(connection) == []
