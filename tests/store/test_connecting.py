import time
import traceback
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import make_url, text

from stadf.errors import SettingsError, StoreError
from stadf.settings import Settings
from stadf.store.db.connection import open_database
from stadf.store.db.urls import database_url
from tests.support.postgres import PASSWORD


def settings(url, home="/nowhere"):
    return Settings(home=home, database_url=url)


def refusal(url):
    with pytest.raises(StoreError) as caught, open_database(settings(url), "write"):
        pass
    return str(caught.value)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://u:Alpha@Bravo/Charlie?Delta@db.example.com/stadf",
        "postgresql://u:Alpha@Bravo?Charlie=Delta@db.example.com/stadf",
        "postgresql://u:Alpha@/Bravo@db.example.com/stadf",
        "postgresql://u:Alpha@Bravo,Charlie:1/?Delta@db.example.com/stadf",
        "postgresql:///u:Alpha@db.example.com/stadf",
        "postgresql://db.example.com:5432/stadf?password=Alpha@Bravo",
        "postgresql://u@db.example.com/stadf?password=Alpha&Bravo=Charlie",
        "postgresql://u:Alpha/Bravo",
        "sqlite://u:Alpha@Bravo/Charlie",
    ],
)
def test_a_password_that_spills_is_refused_before_any_connection(url):
    with pytest.raises(SettingsError, match="user:password@host") as caught:
        database_url(settings(url))
    said = "".join(traceback.format_exception(caught.value))
    assert not any(piece in said for piece in ("Alpha", "Bravo", "Charlie", "Delta"))


@given(st.lists(st.text("@/?:#&=,[] ", min_size=1, max_size=2), max_size=4))
def test_any_raw_password_is_read_whole_or_refused(marks):
    password = "Zq".join(["", *marks, ""])
    try:
        url = database_url(settings(f"postgresql://u:{password}@db.example.com/stadf"))
    except SettingsError as error:
        assert "@" in password and "Zq" not in str(error)
    else:
        assert (url.password, url.host, url.database) == (password, "db.example.com", "stadf")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql+psycopg://ann@server:a/b?c@db.example.com/stadf",
        "postgresql+psycopg://u:p@db.example.com/stadf?application_name=stadf@desk",
        "postgresql+psycopg:///stadf?password=a@b&host=/run/postgresql&sslmode=require",
        "postgresql+psycopg://u:p@/stadf?host=a:1&host=b:2",
        "postgresql+psycopg://u:p@[::1]:5433/stadf",
    ],
)
def test_an_unusual_url_that_is_sound_is_taken_as_written(url):
    assert database_url(settings(url)) == make_url(url)


def test_several_hosts_keep_their_ports_and_want_the_primary():
    url = database_url(settings("postgres://u:p@a:1,[::1]:2,c/stadf?sslmode=require"))
    wanted = {"host": "a,::1,c", "port": "1,2,", "target_session_attrs": "read-write", "sslmode": "require"}
    assert (url.host, url.password, url.query) == (None, "p", wanted)


def test_the_second_host_is_used_when_the_first_is_down(postgres, tmp_path):
    name = make_url(postgres.new_database()).database
    hosts = ",".join(f"{quote(str(folder), safe='')}:5432" for folder in ("/nowhere", postgres.socket))
    url = f"postgresql://stadf:{quote(PASSWORD, safe='')}@{hosts}/{name}"
    with open_database(settings(url), "write") as database, database.begin() as connection:
        assert connection.scalar(text("SELECT current_database()")) == name


@pytest.mark.parametrize("limit", ["idle_session_timeout", "idle_in_transaction_session_timeout"])
def test_a_server_that_ends_idle_sessions_leaves_ours_and_its_lock(postgres, limit):
    url = postgres.new_database()
    postgres.admin(f"ALTER DATABASE {make_url(url).database} SET {limit} = 500")
    with open_database(settings(url), "write") as database:
        time.sleep(0.7 * (limit == "idle_session_timeout"))
        with database.begin() as connection:
            connection.execute(text("SELECT 1"))
            time.sleep(0.7 * (limit != "idle_session_timeout"))
            assert connection.scalar(text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'")) >= 1


def test_a_missing_grant_is_named_and_is_enough(postgres):
    url = postgres.new_database()
    name = make_url(url).database
    postgres.admin(f"ALTER DATABASE {name} OWNER TO postgres")
    postgres.admin(f"REVOKE CONNECT ON DATABASE {name} FROM PUBLIC")
    for grant in (
        f"GRANT CONNECT ON DATABASE {name} TO stadf;",
        "GRANT USAGE, CREATE ON SCHEMA public TO stadf;",
    ):
        assert refusal(url).endswith(grant)
        postgres.admin(grant, name)
    with open_database(settings(url), "write") as database:
        assert name in database.name
    postgres.admin("ALTER TABLE alembic_version OWNER TO postgres", name)
    assert "GRANT ALL ON ALL TABLES IN SCHEMA public TO stadf;" in refusal(url)
