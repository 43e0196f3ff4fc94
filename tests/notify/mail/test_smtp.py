import socket
import traceback
from base64 import b64encode

import pytest
from aiosmtpd.smtp import AuthResult

from stadf.notify.mail.mime import failure_message
from stadf.notify.mail.smtp import MailError, Refusal, probe, send
from stadf.settings import Email
from tests.support.made_up_nights import DAY
from tests.support.mail_server import MailServer

RAW = b"Subject: hello\n\n.a line that starts with a dot\n"
LOGIN = ("desk", "s3cret-word")
THREE = ["a@example.com", "Bea <b@example.com>", "c@example.com"]


def deliver(email):
    return send(RAW, email.recipients, email)


def failure(email, match, action=deliver):
    with pytest.raises(MailError, match=match) as caught:
        action(email)
    return caught.value


@pytest.mark.parametrize("security", ["none", "starttls", "tls"])
def test_delivery_with_login(security):
    with MailServer(security, login=LOGIN) as server:
        assert deliver(server.settings()) == {}
    assert server.envelopes[0].original_content == RAW.replace(b"\n", b"\r\n")


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_an_untrusted_certificate_is_refused(security):
    with MailServer(security) as server:
        assert failure(server.settings(ca_file=None), "not trusted.*email.ca_file").server_down
    assert server.messages == []


def test_a_certificate_for_another_host_is_refused():
    with MailServer("starttls", certified="mail.example.com") as server:
        assert failure(server.settings(), "not trusted.*mismatch").server_down


def test_there_is_no_falling_back_to_plain_text():
    with MailServer(login=LOGIN) as server:
        assert failure(server.settings(security="starttls"), "does not offer STARTTLS").server_down
    assert server.messages == []


@pytest.mark.parametrize(
    ("security", "changes", "words"),
    [
        ("none", {"security": "tls"}, "did not agree on TLS.*email.security"),
        ("starttls", {"security": "none"}, "offers no login unencrypted"),
        ("starttls", {"username": None}, "530.*email.username"),
        ("starttls", {"ca_file": "missing.pem"}, "missing.pem.*email.ca_file"),
        ("tls", {"security": "starttls", "timeout": 0.2}, 'within 0.2 s while connecting.*465 with "tls"'),
    ],
)
def test_a_wrong_setting_is_named(security, changes, words):
    with MailServer(security, login=LOGIN) as server:
        assert failure(server.settings(**changes), words).server_down


def test_a_closed_port_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        email = MailServer(port=unused.getsockname()[1]).settings()
        assert failure(email, f"127.0.0.1:{email.port} could not be reached").server_down


@pytest.mark.parametrize("password", ["wr0ng-word", "wröng-word"])
def test_no_error_holds_the_password_even_if_the_server_quotes_it(password):
    encoded = b64encode(f"\0desk\0{password}".encode()).decode()

    class Quoting(MailServer):
        def authenticate(self, *arguments):
            return AuthResult(success=False, handled=False, message=f"535 no: {password} {encoded}".encode())

    with Quoting("starttls", login=LOGIN) as server:
        error = failure(server.settings(password=password), r"refused the login \(535 no: \*\*\* \*\*\*\)")
    assert error.server_down
    assert password not in "".join(traceback.format_exception(error))


def test_a_password_need_not_be_ascii():
    with MailServer("starttls", login=("desk", "pässwörd")) as server:
        deliver(server.settings())
    assert len(server.messages) == 1


def test_refused_recipients_are_reported_while_the_others_get_theirs():
    with MailServer(refuse={"b@example.com": "550 No such user", "c@example.com": "450 Busy"}) as server:
        refused = deliver(server.settings(recipients=THREE))
    assert refused == {THREE[1]: Refusal("550 No such user", True), THREE[2]: Refusal("450 Busy", False)}
    assert server.envelopes[0].rcpt_tos == ["a@example.com"]


@pytest.mark.parametrize("offered", [True, False])
def test_an_international_address_needs_a_server_that_takes_it(offered):
    with MailServer(enable_SMTPUTF8=offered) as server:
        email = server.settings(recipients=["jörg@example.com", "a@example.com"])
        refused = send(failure_message(DAY, "x", email, "a@b", None).as_bytes(), email.recipients, email)
    assert list(refused) == ([] if offered else ["jörg@example.com"])
    assert server.envelopes[0].rcpt_tos == [address for address in email.recipients if address not in refused]


@pytest.mark.parametrize(
    ("options", "words", "down"),
    [
        ({"refuse": {"risk@example.com": "550 Unknown"}}, r"risk@example.com \(550 Unknown\)", False),
        ({"refuse_message": "554 Spam"}, r"refused the message \(554 Spam\)", False),
        ({"refuse_message": "451 Later"}, "try again later", False),
        ({"refuse_sender": "553 Not yours"}, "email.sender", False),
        ({"data_size_limit": 10}, "size limit", False),
        ({"refuse": {"risk@example.com": "421 Closing"}}, "421 Closing", True),
    ],
)
def test_a_refusal_says_whether_other_messages_would_fail_too(options, words, down):
    with MailServer(**options) as server:
        assert failure(server.settings(), words).server_down is down
    assert server.messages == []


def test_a_hang_up_after_acceptance_is_a_delivery():
    class Rude(MailServer):
        async def handle_QUIT(self, server, session, envelope):
            server.transport.abort()
            return "221 Bye"

    with Rude() as server:
        assert deliver(server.settings()) == {}
    assert len(server.messages) == 1


def test_a_hang_up_before_acceptance_is_not():
    class Dropping(MailServer):
        async def handle_DATA(self, server, session, envelope):
            server.transport.abort()
            return "250 Never sent"

    with Dropping() as server:
        assert failure(server.settings(), "failed while sending").server_down


def test_the_probe_tries_everything_and_sends_nothing():
    with MailServer("starttls", login=LOGIN, refuse={"c@example.com": "450 Greylisted"}) as server:
        assert probe(server.settings(recipients=THREE)) == (
            f"reached 127.0.0.1:{server.port} over STARTTLS, logged in as desk; it accepts 2 recipients; "
            "c@example.com is deferred (450 Greylisted)"
        )
        server.refuse = {"c@example.com": "550 Unknown"}
        failure(server.settings(recipients=THREE), "c@example.com.*email.recipients", probe)
    assert server.messages == []


def test_without_a_host_nothing_connects():
    assert "outbox" in probe(Email())
    failure(Email(), "No mail server is set")
