"""`stadf access`, `stadf desk`, and the mail's links to the desk."""

import re
import signal
import socket

import httpx
import pytest

from stadf.errors import SettingsError
from stadf.flows.cli import execute
from tests.support.prefect_services import Stack
from tests.support.site import DAY, body


@pytest.fixture
def run(own_desk, capsys):
    def run(*arguments):
        return execute([*arguments, "--home", str(own_desk.site.home)]), *capsys.readouterr()

    return run


def test_a_token_is_added_listed_replaced_and_revoked(own_desk, run):
    def add(*options):
        return own_desk.client(run("access", "add", "Ann Lee", *options)[1].splitlines()[-1])

    wide = add()
    assert len(wide.get("/api/v1/books").json()["items"]) == 2
    narrow = add("--book", "ALPHA", "--read-only")
    assert wide.get("/api/v1/books").status_code == 401
    assert [book["name"] for book in narrow.get("/api/v1/books").json()["items"]] == ["alpha"]
    listed = run("access", "list")[1]
    assert re.search(r"Ann Lee +alpha +read +a token", listed)
    assert re.search(r"risk@example.com +every book +read and decide +mail", listed)
    assert run("access", "revoke", "ann lee")[:2] == (0, "Revoked 1 token and 0 sessions of ann lee.\n")
    assert narrow.get("/api/v1/books").status_code == 401
    assert "can still ask for a new link" in run("access", "revoke", "risk@example.com")[2]


def test_bad_usage_names_the_remedy(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, remedy in {
            ("access", "add", "ann", "--book", "gamma"): "Give one of: alpha, zephyr",
            ("access", "add", " "): "Name the reader",
            ("access", "revoke", "nobody"): "stadf access list",
            ("desk", "--port", "70000"): "1 to 65535",
            ("desk", "--port", str(taken.getsockname()[1])): "Give another with --port",
        }.items():
            status, out, error = run(*arguments)
            assert (status, out, remedy in error) == (2, "", True), error


def test_the_compose_service_starts_before_any_night_and_stops_when_told(tmp_path):
    with Stack(tmp_path) as stack:
        process = stack.start("desk", env={"STADF_DATABASE_URL": "", "STADF_SOURCES": "[]"})
        assert (
            httpx.get(f"http://127.0.0.1:{stack.ports['8420']}/sign-in", trust_env=False).status_code == 503
        )
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0
        assert "There is no database" in stack.log("desk")


@pytest.mark.parametrize(
    "url", ["desk.example.com", "https://u:s3cret@a.example", "https://a.example/?x", "ftp://a"]
)
def test_an_address_that_cannot_start_a_link_is_refused(site, url):
    with pytest.raises(SettingsError, match=r"desk\.url: write the address") as refused:
        _ = site.configure(desk={"url": url}).settings
    assert "s3cret" not in str(refused.value)


def test_the_mail_links_each_coin_and_episode_with_no_secret(site):
    site.configure(desk={"url": "https://desk.example.com/"}).night(DAY)
    html = site.outbox()[-1].get_body(("html",)).get_content()
    links = set(re.findall(r'href="https://desk\.example\.com(/[^"]*)"', html))
    episodes = {f"/episodes/{row['id']}" for row in site.rows("episodes")}
    assert {"/coins/SIM_BURST", "/coins/SIM_BUBBLE", f"/?as_of={DAY}"} < links
    assert links & episodes
    assert [link for link in links - episodes if not re.fullmatch(r"/(coins/\w+|\?as_of=[\d-]+)", link)] == []
    in_text = re.findall(r"https://desk\.example\.com(\S+)", body(site.outbox()[-1]))
    assert set(in_text) == links & episodes | {f"/?as_of={DAY}"}
