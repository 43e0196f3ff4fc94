import json
import logging
import socket
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import time_machine
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.telegram import NotifyTelegram

from stadf.model.audience import FIRM, Audience
from stadf.notify.chat import notify, queue_notice
from stadf.notify.outbox import send_pending
from stadf.notify.outbox_retry import Retrier
from stadf.queries.health import read_health
from stadf.settings import Chat
from stadf.store.db.connection import open_database
from tests.support.http_receivers import Hook
from tests.support.site import DAY


@pytest.fixture
def hook():
    """A webhook that accepts only the path /good-token. Gives its address and the notices it took."""
    notices = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if self.path == "/good-token":
                notices.append(notice)
            self.send_response(200 if self.path == "/good-token" else 403)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"json://127.0.0.1:{server.server_port}", notices
        server.shutdown()


def test_a_notice_arrives(hook, busy):
    address, notices = hook
    assert notify(Chat(urls=[f"{address}/good-token"]), busy.subject, busy.summary) == []
    assert [(notice["title"], notice["message"]) for notice in notices] == [(busy.subject, busy.summary)]


def test_bad_addresses_stop_no_other_and_leak_no_token(hook, caplog):
    address, notices = hook
    caplog.set_level(logging.DEBUG)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        closed = f"json://127.0.0.1:{unused.getsockname()[1]}/hush-token"
        urls = ["hush-token", "nosuch://hush-token", f"{address}/hush-token", closed, f"{address}/good-token"]
        problems = notify(Chat(urls=urls), "title", "body")
    assert [problem.split()[2] for problem in problems] == ["1", "2", "3", "4"]
    assert len(notices) == 1
    assert "-token" not in caplog.text + " ".join(problems)


class Limited(Hook):
    """Refuses a text that is longer than the service allows."""

    def __init__(self, field, limit):
        super().__init__()
        self.field, self.limit, self.texts = field, limit, []

    def answer(self, headers, body):
        if len(text := json.loads(body)[self.field]) > self.limit:
            return 400, {}
        self.texts.append(text)
        return 200, {"ok": True, "result": {"message_id": 1}}


@pytest.mark.parametrize("coins", [135, 150, 700])
@pytest.mark.parametrize(
    ("url", "field", "limit"),
    [
        (f"discord://{'1' * 18}/{'t' * 64}", "content", 2000),
        ("tgram://123456789:abcdefg_hijklmnop/1234", "text", 4096),
        ("mmost://127.0.0.1:{port}/token", "text", 4000),
    ],
    ids=["Discord", "Telegram", "Mattermost"],
)
def test_a_long_notice_arrives_whole_within_the_limit(monkeypatch, url, field, limit, coins):
    names = [f"A_B_C_{n:03}X" for n in range(coins)]
    with Limited(field, limit) as service:
        for plugin in (NotifyDiscord, NotifyTelegram):
            monkeypatch.setattr(plugin, "notify_url", f"http://127.0.0.1:{service.port}/")
        chat = Chat(urls=[url.format(port=service.port)])
        assert notify(chat, " ".join(names[:30]), "\n".join(names[30:])) == []
    said = "".join(service.texts).replace("\\", "")
    assert [name for name in names if name not in said] == []


def post(site, *audiences):
    with open_database(site.settings, "write") as database:
        with database.begin() as connection:
            for audience in audiences:
                queue_notice(
                    connection, site.settings, "For", audience.key or "firm", day=DAY, audience=audience
                )
        return send_pending(database, site.settings).problems


def test_a_refused_notice_waits_for_the_address_that_lacks_it(site, database_url):
    with Hook() as good, Hook() as down:
        urls = [*down.chat["urls"], *good.chat["urls"]]
        site.configure(database_url=database_url, chat={"urls": urls, "backoff": 0})
        down.status = 503
        (problem,) = post(site, FIRM)
        assert (problem.startswith("Chat address 1 "), len(down.bodies)) == (True, 3)
        assert "/hook" not in str(site.sql("SELECT * FROM outbox"))
        down.status, now = 200, datetime.now(UTC)
        for seconds in (1, 60, 120):
            Retrier().retry(site.settings, now + timedelta(seconds=seconds))
            assert len(down.bodies) == (3 if seconds == 1 else 4)
    assert good.notices == down.notices[3:] == ["For firm"]


def test_a_notice_reaches_a_corrected_address_and_only_its_own_audience(site):
    with Hook() as firm, Hook() as alpha:
        book = {"name": "alpha", "file": "alpha.csv"}
        site.configure(chat=firm.chat, books=[book | {"chat": {"urls": ["nosuch://x"], "retries": 0}}])
        assert "of the book alpha" in post(site, FIRM, Audience.of("alpha"))[0]
        assert post(site.configure(books=[book | {"name": "beta", "chat": alpha.chat}])) == []
        assert alpha.notices == []
        assert post(site.configure(books=[book | {"chat": alpha.chat}])) == []
    assert (firm.notices, alpha.notices) == (["For firm"], ["For alpha"])


def test_a_notice_is_given_up_after_a_week(site):
    with Hook() as down:
        down.status = 404
        post(site.configure(chat=down.chat | {"retries": 0}), FIRM)
        with time_machine.travel(datetime.now(UTC) + timedelta(8)):
            assert (len(post(site)), post(site)) == (1, [])
            health = read_health(site.settings, datetime.now(UTC))
    assert (health.unposted, [notice.subject for notice in health.dropped_posts]) == ([], ["For"])
