"""Delivery over SMTP, with errors that name the step that failed and never the password."""

import re
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from stadf.errors import StadfError
from stadf.report.addresses import bare
from stadf.report.formats import counted, one_line
from stadf.settings import Email

_CLOSING, _LOGIN_NEEDED = 421, 530
_PROTECTION = {"starttls": "over STARTTLS", "tls": "over TLS", "none": "unencrypted"}


class Refusal(NamedTuple):
    """Why a recipient was refused. Trying again can help unless it is `permanent`."""

    reason: str
    permanent: bool


class MailError(StadfError):
    """Nobody got the message.

    `server_down`: the connection, TLS or the login failed, so other messages would fail too.
    `refused` has each recipient's refusal, when that was the cause.
    """

    def __init__(self, message: str, server_down: bool = True, refused: Mapping[str, Refusal] | None = None):
        super().__init__(message)
        self.server_down = server_down
        self.refused = dict(refused or {})


def send(raw: bytes, recipients: Sequence[str], email: Email) -> dict[str, Refusal]:
    """Deliver a finished message. Returns the refused recipients; the others got it."""
    # smtplib sends bytes as they are, and servers refuse bare line feeds.
    raw = re.sub(rb"\r\n|\r|\n", b"\r\n", raw)
    with _session(email) as server:
        refused = _address(server, recipients, email, raw)
        if all(recipient in refused for recipient in recipients):
            raise _recipients_error(refused, email)
        try:
            code, reply = server.data(raw)
        except smtplib.SMTPDataError as error:
            code, reply = error.smtp_code, _bytes(error.smtp_error)
        if code != 250:
            raise _refusal("the message", code, reply, email, "Ask its administrator if this repeats.")
    return refused


def probe(email: Email) -> str:
    """Try everything short of sending. Says what worked, or raises MailError."""
    if not email.host:
        return "no mail server is set, so messages are written to the outbox folder"
    with _session(email) as server:
        refused = _address(server, email.recipients, email, b"")
    if lasting := {recipient: refusal for recipient, refusal in refused.items() if refusal.permanent}:
        raise _recipients_error(lasting, email)
    login = f", logged in as {email.username}" if email.username else ""
    accepted = counted(len(set(email.recipients) - set(refused)), "recipient")
    later = "".join(f"; {recipient} is deferred ({refusal.reason})" for recipient, refusal in refused.items())
    return f"reached {_where(email)} {_PROTECTION[email.security]}{login}; it accepts {accepted}{later}"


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
        server.ehlo_or_helo_if_needed()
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
        raise MailError(_explain(error, step, email)) from None
    finally:
        if server:
            server.close()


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
            f"The mail server {_where(email)} does not offer STARTTLS, so nothing was sent. "
            'Check email.port, or set email.security = "none" for a relay on a network you trust.'
        )
    server.starttls(context=_tls(email))
    server.ehlo_or_helo_if_needed()


def _log_in(server: smtplib.SMTP, email: Email) -> None:
    if not (email.username and email.password):
        return
    if not server.has_extn("auth"):
        raise MailError(
            f"The mail server {_where(email)} offers no login {_PROTECTION[email.security]}. "
            "Check email.security, or remove email.username."
        )
    password = email.password.get_secret_value()
    if (email.username + password).isascii():
        server.login(email.username, password)
        return
    # smtplib's own login knows only ASCII.
    code, reply = server.docmd("AUTH", "PLAIN " + _base64(f"\0{email.username}\0{password}"))
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _address(server: smtplib.SMTP, recipients: Sequence[str], email: Email, raw: bytes) -> dict[str, Refusal]:
    """Name the sender and the recipients. Returns the refused ones."""
    sender = bare(email.sender)
    options = [f"SIZE={len(raw)}"] if raw and server.has_extn("size") else []
    plain = raw.isascii() and all(bare(address).isascii() for address in (sender, *recipients))
    utf8 = not plain and server.has_extn("smtputf8")
    code, reply = server.mail(sender, options + ["SMTPUTF8"] * utf8)
    if code == 552:
        raise _refusal("the message", code, reply, email, "Have its size limit raised to 5 MB.")
    if code != 250:
        raise _refusal(f"the sender {sender}", code, reply, email, "Check email.sender.")
    refused = {}
    for recipient in dict.fromkeys(recipients):
        if not (utf8 or bare(recipient).isascii()):
            refused[recipient] = Refusal("the server takes only ASCII addresses", permanent=True)
            continue
        code, reply = server.rcpt(bare(recipient))
        if code in (_CLOSING, _LOGIN_NEEDED):
            raise _refusal("the recipients", code, reply, email, "")
        if code not in (250, 251):
            refused[recipient] = Refusal(_reply(code, reply, email), permanent=code >= 500)
    return refused


def _refusal(what: str, code: int, reply: bytes, email: Email, remedy: str) -> MailError:
    if code == _LOGIN_NEEDED:
        remedy = "It wants encryption or a login: check email.security, email.username and the password."
    elif code < 500:
        remedy = "It asks to try again later."
    text = f"The mail server {_where(email)} refused {what} ({_reply(code, reply, email)}). {remedy}"
    return MailError(text, server_down=code in (_CLOSING, _LOGIN_NEEDED))


def _recipients_error(refused: Mapping[str, Refusal], email: Email) -> MailError:
    listed = ", ".join(f"{recipient} ({refusal.reason})" for recipient, refusal in refused.items())
    cause = f"The mail server {_where(email)} refused {listed}" if refused else "The message has no recipient"
    return MailError(f"{cause}. Check email.recipients.", server_down=False, refused=refused)


def _explain(error: Exception, step: str, email: Email) -> str:
    server = f"The mail server {_where(email)}"
    ports = 'Check email.port and email.security: 587 usually goes with "starttls", and 465 with "tls".'
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"{server} has a certificate that is not trusted ({error.verify_message.rstrip('.')}), so "
            "nothing was sent. Check email.host, or trust your own authority with email.ca_file."
        )
    if isinstance(error, ssl.SSLError):
        return f"{server} did not agree on TLS ({error.reason or 'no reason given'}). {ports}"
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        remedy = ports if step == "connecting" else "Raise email.timeout if this repeats."
        return f"{server} did not answer within {email.timeout:g} s while {step}. {remedy}"
    if isinstance(error, smtplib.SMTPResponseException):
        reply = _reply(error.smtp_code, _bytes(error.smtp_error), email)
        if isinstance(error, smtplib.SMTPAuthenticationError):
            return f"{server} refused the login ({reply}). Check email.username and STADF_EMAIL__PASSWORD."
        return f"{server} refused us while {step} ({reply}). Ask its administrator if this repeats."
    if isinstance(error, UnicodeError):
        return f"{server} cannot be given this host name or sender. Check email.host and email.sender."
    cause = _scrubbed(getattr(error, "strerror", None) or str(error), email).rstrip(".")
    if step == "connecting":
        return f"{server} could not be reached ({cause}). Check email.host and email.port."
    return f"{server} failed while {step} ({cause}). Ask its administrator if this repeats."


def _reply(code: int, reply: bytes, email: Email) -> str:
    return _scrubbed(f"{code} {reply.decode(errors='replace')}", email)


def _scrubbed(text: str, email: Email) -> str:
    """Some servers quote the command they refuse, and with it the password."""
    if email.password and (password := email.password.get_secret_value()):
        for secret in (_base64(f"\0{email.username}\0{password}"), _base64(password), password):
            text = text.replace(secret, "***")
    return one_line(text, 300)


def _base64(text: str) -> str:
    return b64encode(text.encode()).decode()


def _bytes(reply: bytes | str) -> bytes:
    return reply if isinstance(reply, bytes) else reply.encode()


def _where(email: Email) -> str:
    return f"{email.host}:{email.server_port}"
