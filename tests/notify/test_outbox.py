import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from stadf.commands.report import report_again
from stadf.errors import SettingsError, StadfError
from stadf.market.practice import ROLES
from stadf.notify.failures import load_or_announce
from tests.support.mail_server import MailServer
from tests.support.site import DAY, ago, body

BOTH = ["risk@example.com", "desk@example.com"]


@pytest.fixture
def site(site, mail):
    return site.watch(symbols=[ROLES["burst"]]).mail_to(mail)


@pytest.fixture
def monitor():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            server.calls.append(self.path)
            self.send_response(server.status)
            self.end_headers()

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.status, server.place = [], 200, f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_refused_message_waits_and_goes_out_first_with_the_next_run(site, database_url, mail):
    site.configure(database_url=database_url)
    mail.refuse_message = "451 Try later"
    with pytest.raises(StadfError, match="stays in the outbox"):
        site.night(ago(1))
    waiting = site.outbox()[0]["Message-ID"]
    mail.refuse_message = None
    assert site.night().exit_status == 0
    assert [message["Subject"][:10] for message in mail.messages] == [str(ago(1)), str(DAY)]
    assert mail.messages[0]["Message-ID"] == waiting
    assert site.outbox() == []


def test_a_server_that_is_down_loses_nothing(site):
    with MailServer() as gone:
        site.mail_to(gone)
    with pytest.raises(StadfError, match="could not be reached"):
        site.night()
    with MailServer(port=gone.port) as back:
        site.night()
    assert len(back.messages) == 1


@pytest.mark.parametrize(("reply", "retried"), [("550 No such user", []), ("450 Busy", [BOTH[1:]])])
def test_a_refused_recipient_is_reported_and_the_others_get_theirs_once(site, mail, reply, retried):
    mail.refuse = {BOTH[1]: reply}
    summary = site.mail_to(mail, recipients=BOTH).night()
    assert summary.exit_status == 3
    assert f"{BOTH[1]} ({reply})" in summary.problems[0]
    site.night()
    mail.refuse = {}
    site.night()
    assert [envelope.rcpt_tos for envelope in mail.envelopes] == [BOTH[:1], *retried]


def test_a_message_for_a_mistyped_address_reaches_the_corrected_one(site, mail):
    mail.refuse = {"rsik@example.com": "550 No such user"}
    with pytest.raises(StadfError, match="rsik"):
        site.mail_to(mail, recipients=["rsik@example.com"]).night()
    site.mail_to(mail).night()
    assert [message["To"] for message in mail.messages] == ["risk@example.com"]
    assert ROLES["burst"] in body(mail.messages[0])


def test_on_changes_only_quiet_nights_send_nothing(site, mail):
    site.mail_to(mail, send="changes")
    for back in (3, 2, 1, 0):
        site.night(ago(back))
    assert [message["Subject"][:10] for message in mail.messages] == [str(ago(3)), str(DAY)]
    assert (site.home / "reports" / f"{ago(1)}.html").exists()


def test_a_stored_day_can_be_sent_again(site, mail):
    site.night()
    report_again(site.settings, None, send=True)
    first, second = mail.messages
    assert first["Subject"] == second["Subject"]
    assert first["Message-ID"] != second["Message-ID"]


def test_a_failure_notice_goes_out_without_a_database(site, mail):
    (site.home / "stadf.db").write_text("not a database " * 100)
    with pytest.raises(StadfError):
        site.night()
    assert "not a database" in body(mail.messages[0])


def test_a_slip_in_the_settings_is_mailed_too(site, mail):
    with pytest.raises(SettingsError):
        load_or_announce(site.configure(analysis={"widnows": [365]}).home)
    assert "analysis.windows" in body(mail.messages[0])


def test_the_heartbeat_follows_only_a_night_that_reached_its_readers(site, mail, monitor):
    site.configure(heartbeat_url=f"http://{monitor.place}/ping/s3cret-token")
    mail.refuse_message = "451 Try later"
    with pytest.raises(StadfError):
        site.night()
    assert monitor.calls == []
    mail.refuse_message = None
    site.night()
    assert monitor.calls == ["/ping/s3cret-token"]
    monitor.status = 404
    assert site.night().problems == ["The heartbeat was not accepted (HTTP 404). Check heartbeat_url."]


def test_chat_gets_one_notice_for_each_report(site, monitor):
    site.configure(chat={"urls": [f"json://{monitor.place}/hook"]})
    site.night()
    site.night()
    assert monitor.calls == ["/hook"]


def test_a_report_that_microsoft_365_will_not_send_waits_for_the_right_sender(site, mail):
    mail.refuse_message = "554 5.2.252 SendAsDenied; a@example.com not allowed to send as stadf@example.com"
    with pytest.raises(StadfError, match=r"email\.sender.*stays in the outbox"):
        site.night()
    mail.refuse_message = None
    site.mail_to(mail, sender="a@example.com").night()
    assert [(message["From"], message["Subject"][:10]) for message in mail.messages] == [
        ("a@example.com", str(DAY))
    ]
