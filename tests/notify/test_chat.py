import json
import logging
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from stadf.notify.chat import notify
from stadf.settings import Chat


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
