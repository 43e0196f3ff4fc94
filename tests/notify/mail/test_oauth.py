import logging
import time
import traceback
from base64 import b64encode

import pytest
import time_machine
from aiosmtpd.smtp import AuthResult

from stadf.notify.mail import oauth
from stadf.notify.mail.smtp import MailError, probe, send
from stadf.redaction import redact
from stadf.settings import Settings
from tests.support.http_receivers import Proxy, TokenEndpoint
from tests.support.mail_server import MailServer


@pytest.fixture(autouse=True)
def no_tokens():
    oauth._tokens.clear()


@pytest.fixture
def endpoint(request):
    with TokenEndpoint(**getattr(request, "param", {})) as endpoint:
        yield endpoint


@pytest.fixture
def server(endpoint):
    with MailServer(tokens=endpoint.valid) as server:
        yield server


def deliver(server, endpoint, **changes):
    email = server.settings(oauth2=endpoint.settings(**changes))
    return send(b"Subject: hello\n\ntext\n", email.recipients, email)


def failure(server, endpoint, words, **changes):
    with pytest.raises(MailError, match=words) as caught:
        deliver(server, endpoint, **changes)
    assert server.messages == []
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))
    return caught.value


def test_a_token_logs_in_over_starttls_and_is_kept_out_of_logs(endpoint, caplog, tmp_path):
    caplog.set_level(logging.DEBUG)
    with MailServer("starttls", tokens=endpoint.valid) as server:
        email = server.settings(oauth2=endpoint.settings(), username="desk@example.com")
        assert "logged in as desk@example.com with OAuth2" in probe(email)
        assert send(b"Subject: hello\n\ntext\n", email.recipients, email) == {}
    (token,) = endpoint.issued
    assert (server.logins, len(server.messages)) == ([("desk@example.com", token)] * 2, 1)
    assert not any(secret in caplog.text + repr(email) for secret in (token, "s3cret"))
    assert redact(f"{token} {endpoint.SECRET}", Settings(home=tmp_path, email=email)) == "*** ***"


@pytest.mark.parametrize("endpoint", [{"basic": True}, {"basic": "encoded"}, {"length": 600}], indirect=True)
def test_a_secret_wanted_in_the_header_and_a_token_too_long_for_one_command(server, endpoint):
    assert deliver(server, endpoint) == {}
    assert server.logins == [("stadf@example.com", endpoint.issued[0])]


def test_an_expired_token_is_replaced_before_it_is_offered(server, endpoint):
    deliver(server, endpoint)
    endpoint.valid.clear()
    with time_machine.travel(time.time() + 3600):
        deliver(server, endpoint)
    assert [token for _, token in server.logins] == endpoint.issued
    assert len(endpoint.issued) == len(server.messages) == 2


def test_a_token_that_the_server_finds_expired_is_replaced(server, endpoint):
    deliver(server, endpoint)
    endpoint.valid.clear()
    deliver(server, endpoint)
    first, second = endpoint.issued
    assert ([token for _, token in server.logins], len(server.messages)) == ([first, first, second], 2)


def test_a_refused_token_is_replaced_once_and_never_shown(server, endpoint):
    server.tokens = set()
    error = failure(server, endpoint, r"refused the OAuth2 token \(535 .*: \*\*\* \*\*\*\).*may send as")
    assert (len(endpoint.issued), error.cure) == (2, "set-up")
    assert b64encode(b"user=stadf@example")[:20].decode() not in str(error)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"client_secret": "wrong-s3cret"}, "invalid_client.*client_secret"), ({"scope": "x"}, "invalid_scope")],
)
def test_refused_credentials_are_named(server, endpoint, changes, words):
    assert failure(server, endpoint, words, **changes).cure == "set-up"


@pytest.mark.parametrize(
    ("status", "reply", "words", "cure"),
    [
        (503, "<html>", "HTTP 503", "time"),
        (429, {"error": "slow_down"}, "HTTP 429", "time"),
        (404, "<html>", "token_url", "set-up"),
        (200, {"hello": 1}, "token_url", "set-up"),
        (200, {"access_token": 7}, "token_url", "set-up"),
        (200, [1], "token_url", "set-up"),
    ],
)
def test_an_endpoint_that_gives_no_token(server, endpoint, status, reply, words, cure):
    endpoint.status, endpoint.reply = status, reply
    assert failure(server, endpoint, words).cure == cure


def test_an_endpoint_that_is_down_is_tried_again(server):
    with TokenEndpoint() as gone:
        pass
    assert failure(server, gone, "token endpoint at 127.0.0.1 could not be reached").cure == "time"


def test_the_endpoints_certificate_is_checked_against_the_mail_servers_authorities(monkeypatch):
    # Most machines set neither. With one, requests takes another path, on which 2.32.2 passed too.
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    endpoint = TokenEndpoint()
    with MailServer("tls", tokens=endpoint.valid) as server, MailServer("tls") as stranger:
        endpoint.tls = stranger._tls
        with endpoint:
            failure(server, endpoint, r"SSLError.*email\.ca_file")
        endpoint.tls = server._tls
        with endpoint:
            assert deliver(server, endpoint) == {}


def test_the_ca_file_is_trusted_through_a_proxy_too(monkeypatch):
    endpoint = TokenEndpoint()
    with Proxy() as proxy, MailServer("starttls", tokens=endpoint.valid) as server:
        for name, value in (("https_proxy", proxy.url), ("no_proxy", "")):
            monkeypatch.setenv(name, value)
            monkeypatch.setenv(name.upper(), value)
        endpoint.tls = server._tls
        with endpoint:
            assert deliver(server, endpoint) == {}
    assert proxy.tunnels == [endpoint.port]


def test_a_server_without_oauth2_is_given_no_token(endpoint):
    with MailServer(login=("desk", "word")) as server:
        failure(server, endpoint, "offers no OAuth2 login")
    assert endpoint.issued == []


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ("535 5.7.139 Authentication unsuccessful, basic authentication is disabled", r"\[email.oauth2\]"),
        ("550 5.7.30 Basic authentication is not supported for Client Submission", r"\[email.oauth2\]"),
        ("534 5.7.9 Application-specific password required", "Gmail takes only an app password"),
        ("454 4.7.0 Temporary authentication failure", "try again later"),
    ],
)
def test_a_refusal_that_no_right_password_mends_says_what_does(reply, words):
    class Provider(MailServer):
        def authenticate(self, *arguments):
            return AuthResult(success=False, handled=False, message=reply)

    with Provider(login=("desk", "word")) as server, pytest.raises(MailError, match=words) as caught:
        probe(server.settings())
    assert "Check email.username" not in str(caught.value)


def test_a_server_that_takes_only_tokens_points_to_oauth2():
    server = MailServer(login=("desk", "word"), tokens=(), auth_exclude_mechanism=["PLAIN", "LOGIN"])
    with server, pytest.raises(MailError, match=r"takes no password.*\[email.oauth2\]"):
        probe(server.settings())
