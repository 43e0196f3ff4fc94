"""Why mail did not go, in words that name the step that failed and never a secret."""

import smtplib
import ssl
from base64 import b64encode
from collections.abc import Mapping
from typing import Literal, NamedTuple
from urllib.parse import quote_plus

from stadf.errors import StadfError
from stadf.notify.mail.advice import set_up_advice
from stadf.redaction import mail_secrets
from stadf.report.text.formats import one_line
from stadf.settings import Email

CLOSING, LOGIN_NEEDED = 421, 530

Cure = Literal["time", "set-up", "none"]


class Refusal(NamedTuple):
    """Why a recipient was refused. Trying again can help unless it is `permanent`."""

    reason: str
    permanent: bool


class MailError(StadfError):
    """Nobody got the message.

    `server_down`: the connection, TLS or the login failed, so other messages would fail too.
    `refused` has each recipient's refusal, when that was the cause.
    `cure` says what can get the message through: "time", a change of "set-up", or "none".
    """

    def __init__(
        self,
        message: str,
        server_down: bool = True,
        refused: Mapping[str, Refusal] | None = None,
        cure: Cure = "set-up",
    ):
        super().__init__(message)
        self.server_down = server_down
        self.refused = dict(refused or {})
        self.cure = cure

    @property
    def transient(self) -> bool:
        """Whether trying again later may work, with nothing changed."""
        return self.cure == "time"

    @property
    def permanent(self) -> bool:
        """Whether this message can never be sent."""
        return self.cure == "none"


def refusal_error(
    what: str, code: int, reply: bytes | str, email: Email, remedy: str, cure: Cure
) -> MailError:
    """`remedy` and `cure` are those of a permanent refusal whose words tell no more."""
    said = reply_text(code, reply, email)
    if advice := set_up_advice(said, email):
        remedy, cure = advice, "set-up"
    elif code < 500:
        remedy, cure = "It asks to try again later.", "time"
    text = f"The mail server {where(email)} refused {what} ({said}). {remedy}"
    return MailError(text, server_down=code in (CLOSING, LOGIN_NEEDED), cure=cure)


def recipient_refusal(code: int, reply: bytes, email: Email) -> Refusal:
    """A fault of set-up is not the recipient's, who can still get the message once it is mended."""
    said = reply_text(code, reply, email)
    return Refusal(said, permanent=code >= 500 and not set_up_advice(said, email))


def recipients_error(refused: Mapping[str, Refusal], email: Email) -> MailError:
    listed = ", ".join(f"{recipient} ({refusal.reason})" for recipient, refusal in refused.items())
    cause = f"The mail server {where(email)} refused {listed}" if refused else "The message has no recipient"
    advice = [set_up_advice(refusal.reason, email) for refusal in refused.values() if not refusal.permanent]
    if None in advice:
        text = f"{cause}. It asks to try again later."
        return MailError(text, server_down=False, refused=refused, cure="time")
    remedy = advice[0] if advice else "Check email.recipients."
    return MailError(f"{cause}. {remedy}", server_down=False, refused=refused)


def session_error(error: Exception, step: str, email: Email) -> MailError:
    server = f"The mail server {where(email)}"
    ports = 'Check email.port and email.security: 587 usually goes with "starttls", and 465 with "tls".'
    if isinstance(error, ssl.SSLCertVerificationError):
        return MailError(
            f"{server} has a certificate that is not trusted ({error.verify_message.rstrip('.')}), so "
            "nothing was sent. Check email.host, or trust your own authority with email.ca_file."
        )
    if isinstance(error, ssl.SSLError) and not isinstance(error, ssl.SSLEOFError):
        return MailError(f"{server} did not agree on TLS ({error.reason or 'no reason given'}). {ports}")
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        remedy = ports if step == "connecting" else "Raise email.timeout if this repeats."
        return MailError(
            f"{server} did not answer within {email.timeout:g} s while {step}. {remedy}", cure="time"
        )
    if isinstance(error, smtplib.SMTPResponseException):
        return _answered(error, step, email)
    if isinstance(error, UnicodeError):
        return MailError(
            f"{server} cannot be given this host name or sender. Check email.host and email.sender."
        )
    cause = scrubbed(getattr(error, "strerror", None) or str(error), email).rstrip(".")
    if step == "connecting":
        text = f"{server} could not be reached ({cause}). Check email.host and email.port."
    else:
        text = f"{server} failed while {step} ({cause}). Ask its administrator if this repeats."
    return MailError(text, cure="time")


def _answered(error: smtplib.SMTPResponseException, step: str, email: Email) -> MailError:
    what, remedy = f"us while {step}", "Ask its administrator if this repeats."
    if isinstance(error, smtplib.SMTPAuthenticationError):
        what, remedy = "the login", "Check email.username and STADF_EMAIL__PASSWORD."
        if email.oauth2:
            what = "the OAuth2 token"
            remedy = "Check email.oauth2.scope, and that the application may send as email.username."
    refusal = refusal_error(what, error.smtp_code, error.smtp_error, email, remedy, "set-up")
    return MailError(str(refusal), server_down=True, cure=refusal.cure)


def reply_text(code: int, reply: bytes | str, email: Email) -> str:
    return scrubbed(f"{code} {reply if isinstance(reply, str) else reply.decode(errors='replace')}", email)


def scrubbed(text: str, email: Email) -> str:
    """Some servers quote the command they refuse, and with it the password or the token."""
    for secret in sorted(mail_secrets(email), key=len, reverse=True):
        for form in (encoded(f"\0{email.username}\0{secret}"), encoded(secret), quote_plus(secret), secret):
            text = text.replace(form, "***")
    return one_line(text, 300)


def encoded(text: str) -> str:
    return b64encode(text.encode()).decode()


def where(email: Email) -> str:
    return f"{email.host}:{email.server_port}"
