"""The desk says when it cannot answer, and recovers by itself."""

import logging
import shutil

import pytest

from stadf.store.db.migrate import REVISIONS
from tests.support.desk import serving


def assert_unavailable(desk, client, words):
    for path in ("/api/v1/books", "/metrics", "/sign-in"):
        reply = client.get(path)
        assert (reply.status_code, words in reply.text) == (503, True), path
        assert str(desk.site.home) not in reply.text
    assert "text/html" in reply.headers["content-type"]
    assert client.get("/healthz").status_code == 200


def test_a_database_that_awaits_a_migration_is_left_alone(own_desk):
    client, home = own_desk.client(own_desk.token()), own_desk.site.home
    shutil.copy(home / "stadf.db", home / "backup")
    own_desk.site.sql(f"UPDATE alembic_version SET version_num = '{REVISIONS[-2]}'")
    assert_unavailable(own_desk, client, "stadf migrate")
    (home / "stadf.db").unlink()
    assert_unavailable(own_desk, client, "cannot be reached")
    assert not (home / "stadf.db").exists()
    (home / "backup").rename(home / "stadf.db")
    assert client.get("/api/v1/books").status_code == 200


def test_the_desk_outlives_its_postgresql_server(on_postgres, postgres, caplog):
    name = on_postgres.values["database_url"].partition("@/")[2].partition("?")[0]
    cut = f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
    with serving(on_postgres) as desk:
        client = desk.signed_in(desk.token())
        (episode,) = client.get("/api/v1/episodes?limit=1").json()["items"]
        postgres.admin(cut)
        assert client.get("/api/v1/status").status_code == 200
        postgres.admin(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        postgres.admin(cut)
        assert_unavailable(desk, client, "cannot be reached")
        postgres.admin(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        for path in ("books", "market", "messages", "coins/SIM_BUBBLE"):
            assert client.get(f"/api/v1/{path}").status_code == 200
        path = f"/api/v1/episodes/{episode['id']}/decisions"
        assert desk.client(desk.token("bob")).post(path, json={"decision": "Hold."}).status_code == 201
    assert name in caplog.text
    assert "s3cret" not in caplog.text


@pytest.mark.parametrize("path", ["/api/v1/broken", "/broken"])
def test_an_unknown_error_is_logged_and_not_shown(own_desk, caplog, path):
    own_desk.app.get(path)(lambda: {}["inner detail"])
    with caplog.at_level(logging.ERROR):
        reply = own_desk.client(own_desk.token()).get(path)
    assert (reply.status_code, "inner detail" in reply.text, "inner detail" in caplog.text) == (
        500,
        False,
        True,
    )
    assert "content-security-policy" in reply.headers
