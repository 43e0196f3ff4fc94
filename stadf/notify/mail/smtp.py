"""Delivery over SMTP, with errors that name the step that failed and never the password."""

import re
import smtplib
import ssl
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from stadf.notify.mail.addresses import bare
from stadf.notify.mail.advice import USE_OAUTH2, set_up_advice
from stadf.notify.mail.errors import (
    CLOSING,
    LOGIN_NEEDED,
    MailError,
    Refusal,
    encoded,
    recipient_refusal,
    recipients_error,
    refusal_error,
    session_error,
    where,
)
from stadf.redaction import keep_secret
from stadf.report.text.formats import counted
from stadf.settings import Email
from stadf.settings.delivery import OAuth2

__all__ = ["MailError", "Refusal", "probe", "send"]

_LOGGED_IN, _GO_ON, _LINE_TOO_LONG = 235, 334, 500
_PASSWORD_MECHANISMS = ("CRAM-MD5", "PLAIN", "LOGIN")
_PROTECTION = {"starttls": "over STARTTLS", "tls": "over TLS", "none": "unencrypted"}


def send(raw: bytes, recipients: Sequence[str], email: Email) -> dict[str, Refusal]:
    """Deliver a finished message. Returns the refused recipients; the others got it."""
    # smtplib sends bytes as they are, and servers refuse bare line feeds.
    raw = re.sub(rb"\r\n|\r|\n", b"\r\n", raw)
    with _session(email) as server:
        refused = _address(server, recipients, email, raw)
        if all(recipient in refused for recipient in recipients):
            raise recipients_error(refused, email)
        reply: bytes | str
        try:
            code, reply = server.data(raw)
        except smtplib.SMTPDataError as error:
            code, reply = error.smtp_code, error.smtp_error
        if code != 250:
            raise refusal_error("the message", code, reply, email, "Ask its administrator why.", "none")
    return refused


def probe(email: Email) -> str:
    """Try everything short of sending. Says what worked, or raises MailError."""
    if not email.host:
        return "no mail server is set, so messages are written to the outbox folder"
    with _session(email) as server:
        refused = _address(server, email.recipients, email, b"")
    if lasting := {
        recipient: refusal
        for recipient, refusal in refused.items()
        if refusal.permanent or set_up_advice(refusal.reason, email)
    }:
        raise recipients_error(lasting, email)
    login = f", logged in as {email.username}" if email.username else ""
    if email.oauth2:
        login = f", logged in as {_mailbox(email)} with OAuth2"
    accepted = counted(len(set(email.recipients) - set(refused)), "recipient")
    deferred = "".join(
        f"; {recipient} is deferred ({refusal.reason})" for recipient, refusal in refused.items()
    )
    return f"reached {where(email)} {_PROTECTION[email.security]}{login}; it accepts {accepted}{deferred}"


@contextmanager
def _session(email: Email) -> Iterator[smtplib.SMTP]:
    if not email.host:
        raise MailError("No mail server is set. Give host under [email] in stadf.toml.")
    server: smtplib.SMTP | None = None
    step = "connecting"
    try:
        if email.security == "tls":
            server = smtplib.SMTP_SSL(
                email.host, email.server_port, timeout=email.timeout, context=_tls(email)
            )
        else:
            server = smtplib.SMTP(email.host, email.server_port, timeout=email.timeout)
        _greet(server)
        if email.security == "starttls":
            step = "starting TLS"
            _start_tls(server, email)
        step = "logging in"
        _log_in(server, email)
        step = "sending"
        yield server
        # The message is accepted by now; a rude goodbye must not have it sent twice.
        with suppress(OSError):
            server.quit()
    except (OSError, UnicodeError) as error:
        raise session_error(error, step, email) from None
    finally:
        if server:
            server.close()


def _greet(server: smtplib.SMTP) -> None:
    code, reply = server.ehlo()
    if code != 250:
        # An old server knows only HELO. One that hangs up instead has given its reason already.
        with suppress(smtplib.SMTPServerDisconnected):
            if server.helo()[0] == 250:
                return
        raise smtplib.SMTPHeloError(code, reply)


def _tls(email: Email) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if email.ca_file:
        try:
            context.load_verify_locations(email.ca_file.expanduser())
        except OSError:
            raise MailError(
                f"No certificate could be read from {email.ca_file}. Point email.ca_file at a PEM file."
            ) from None
    return context


def _start_tls(server: smtplib.SMTP, email: Email) -> None:
    if not server.has_extn("starttls"):
        raise MailError(
            f"The mail server {where(email)} does not offer STARTTLS, so nothing was sent. "
            'Check email.port, or set email.security = "none" for a relay on a network you trust.'
        )
    server.starttls(context=_tls(email))
    _greet(server)


def _log_in(server: smtplib.SMTP, email: Email) -> None:
    if not (email.oauth2 or (email.username and email.password)):
        return
    if not server.has_extn("auth"):
        raise MailError(
            f"The mail server {where(email)} offers no login {_PROTECTION[email.security]}. "
            "Check email.security, or remove email.username."
        )
    offered = set(server.esmtp_features["auth"].upper().split())
    if email.oauth2:
        if "XOAUTH2" not in offered:
            raise MailError(
                f"The mail server {where(email)} offers no OAuth2 login. "
                "Check email.host, or remove [email.oauth2] and give a password."
            )
        # A token can be revoked or expire early, so a refused one is replaced once.
        _try_logins(partial(_offer_token, server, email.oauth2, email, fresh) for fresh in (False, True))
    elif not (mechanisms := [name for name in _PASSWORD_MECHANISMS if name in offered]):
        remedy = USE_OAUTH2 if "XOAUTH2" in offered else "Ask its administrator for another way in."
        raise MailError(f"The mail server {where(email)} takes no password. {remedy}")
    elif email.username and email.password:
        server.user, server.password = email.username, email.password.get_secret_value()
        if (server.user + server.password).isascii():
            _try_logins(partial(_offer_password, server, mechanism) for mechanism in mechanisms)
        else:
            _offer_password_in_utf8(server)


def _try_logins(logins: Iterable[Callable[[], None]]) -> None:
    """Stop at the first that works. A hang-up or a "later" that follows a refusal does not hide it."""
    refusals: list[smtplib.SMTPAuthenticationError] = []
    for login in logins:
        try:
            return login()
        except smtplib.SMTPAuthenticationError as refusal:
            if refusal.smtp_code >= 500 or not refusals:
                refusals.append(refusal)
            if refusal.smtp_code < 500:
                break
        except smtplib.SMTPServerDisconnected:
            if not refusals:
                raise
            break
    raise refusals[-1]


def _offer_password(server: smtplib.SMTP, mechanism: str) -> None:
    server.auth(mechanism, getattr(server, f"auth_{mechanism.lower().replace('-', '_')}"))


def _offer_password_in_utf8(server: smtplib.SMTP) -> None:
    """smtplib's own mechanisms know only ASCII."""
    code, reply = server.docmd("AUTH", "PLAIN " + encoded(f"\0{server.user}\0{server.password}"))
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _offer_token(server: smtplib.SMTP, oauth2: OAuth2, email: Email, fresh: bool) -> None:
    from stadf.notify.mail.oauth import access_token

    token = access_token(oauth2, email, _tls(email), fresh=fresh)
    keep_secret(proof := encoded(f"user={_mailbox(email)}\1auth=Bearer {token}\1\1"))
    code, reply = server.docmd("AUTH", f"XOAUTH2 {proof}")
    if code == _LINE_TOO_LONG and server.docmd("AUTH", "XOAUTH2")[0] == _GO_ON:
        code, reply = server.docmd(proof)
    if code == _GO_ON:
        # The server has sent details of its refusal, and wants an empty line before its verdict.
        code, reply = server.docmd("")
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _mailbox(email: Email) -> str:
    return email.username or bare(email.sender)


def _address(server: smtplib.SMTP, recipients: Sequence[str], email: Email, raw: bytes) -> dict[str, Refusal]:
    """Name the sender and the recipients. Returns the refused ones."""
    sender = bare(email.sender)
    options = [f"SIZE={len(raw)}"] if raw and server.has_extn("size") else []
    plain = raw.isascii() and all(bare(address).isascii() for address in (sender, *recipients))
    utf8 = not plain and server.has_extn("smtputf8")
    code, reply = server.mail(sender, options + ["SMTPUTF8"] * utf8)
    if code == 552:
        raise refusal_error("the message", code, reply, email, "Have its size limit raised to 5 MB.", "none")
    if code != 250:
        raise refusal_error(f"the sender {sender}", code, reply, email, "Check email.sender.", "set-up")
    refused: dict[str, Refusal] = {}
    for recipient in dict.fromkeys(recipients):
        if not (utf8 or bare(recipient).isascii()):
            refused[recipient] = Refusal("the server takes only ASCII addresses", permanent=True)
            continue
        try:
            code, reply = server.rcpt(bare(recipient))
        except smtplib.SMTPServerDisconnected:
            if code < 500:
                raise
            remedy = "It then hung up, so nobody was mailed. Check email.recipients."
            raise refusal_error(list(refused)[-1], code, reply, email, remedy, "set-up") from None
        if code in (CLOSING, LOGIN_NEEDED):
            raise refusal_error("the recipients", code, reply, email, "", "set-up")
        if code not in (250, 251):
            refused[recipient] = recipient_refusal(code, reply, email)
    return refused
