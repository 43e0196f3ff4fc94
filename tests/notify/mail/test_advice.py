"""A refusal is classed by what the server says, whatever the step."""

import pytest
from aiosmtpd.smtp import AuthResult

from stadf.notify.mail.smtp import MailError, probe, send
from tests.support.http_receivers import TokenEndpoint
from tests.support.mail_server import MailServer

RAW = b"Subject: hello\n\ntext\n"
READER = "risk@example.com"
SET_UP = [
    ("554 5.2.252 SendAsDenied; a@example.com not allowed to send as b@example.com", "email.sender"),
    ("554 5.2.0 STOREDRV.Submission.Exception:SendAsDeniedException", "email.sender"),
    ("550 5.7.60 SMTP; Client does not have permissions to send as this sender", "email.sender"),
    ("430 4.2.0 STOREDRV; mailbox logon failure", "permission"),
    ("554 Message rejected: Email address is not verified.", "email.sender"),
    ("550 The from address does not match a verified Sender Identity.", "email.sender"),
    ("553 5.7.1 <stadf@example.com>: Sender address rejected: not owned by user desk", "email.sender"),
    ("550 5.7.26 Unauthenticated email is not accepted due to the domain's policy", "DMARC"),
    ("550 5.7.57 Client not authenticated to send mail", "email.username"),
    ("554 5.7.1 Relay access denied", "email.username"),
    ("454 4.7.1 Relay access denied", "email.username"),
    ("451 5.7.3 STARTTLS is required to send mail", "email.security"),
    ("550 5.4.5 Daily user sending limit exceeded.", "sending limit"),
    ("550 5.7.708 Service unavailable. Access denied, traffic not accepted from this IP", "blocked"),
    ("554 Sending paused for this account.", "blocked"),
]


def refusal(server, action=lambda email: send(RAW, email.recipients, email), **settings):
    with pytest.raises(MailError) as caught:
        action(server.settings(**settings))
    return caught.value


@pytest.mark.parametrize(("reply", "remedy"), SET_UP)
def test_a_fault_of_set_up_is_named_and_kept_at_every_step(mail, reply, remedy):
    for step, value in (("refuse_message", reply), ("refuse", {READER: reply}), ("refuse_sender", reply)):
        setattr(mail, step, value)
        error = refusal(mail)
        assert (error.cure, remedy in str(error), reply in str(error)) == ("set-up", True, True), step


@pytest.mark.parametrize(
    ("reply", "cure"),
    [
        ("554 5.7.1 Message rejected as spam", "none"),
        ("552 5.3.4 Message too big", "none"),
        ("450 4.7.1 <stadf@example.com>: Sender address rejected: Greylisted", "time"),
        ("450 4.2.0 Greylisted", "time"),
        ("451 4.7.24 Temporary SPF lookup failure", "time"),
        ("432 4.3.2 STOREDRV.ClientSubmit; sender thread limit exceeded", "time"),
    ],
)
def test_other_refusals_keep_their_class(mail, reply, cure):
    mail.refuse_message = reply
    assert refusal(mail).cure == cure


def test_a_reader_whom_the_set_up_shuts_out_is_no_bounce(mail):
    mail.refuse = {READER: "554 5.7.1 Relay access denied", "full@example.com": "552 5.2.2 Over quota"}
    everyone = ["desk@example.com", *mail.refuse]
    refused = send(RAW, everyone, mail.settings())
    assert [refusal.permanent for refusal in refused.values()] == [False, True]
    assert "email.username" in str(refusal(mail, probe, recipients=everyone[:2]))


class HangingUp(MailServer):
    """Closes the connection after its first permanent refusal."""

    def authenticate(self, server, *given):
        return AuthResult(success=False, handled=False)

    def _session(self):
        session = super()._session()
        push = session.push

        async def push_and_close(reply):
            await push(reply)
            if reply[:1] in ("5", b"5"):
                session.transport.close()

        session.push = push_and_close
        return session


@pytest.mark.parametrize("tokens", [None, ()])
def test_a_refused_login_and_a_hang_up_is_no_outage(tokens):
    with TokenEndpoint() as endpoint, HangingUp(login=("desk", "word"), tokens=tokens) as server:
        server.auth_XOAUTH2 = refuse_token
        error = refusal(server, oauth2=None if tokens is None else endpoint.settings())
    assert (error.cure, "(535 " in str(error)) == ("set-up", True)


async def refuse_token(server, arguments):
    return AuthResult(success=False, handled=False)


def test_a_refused_recipient_or_greeting_and_a_hang_up_is_no_outage():
    class Unwelcoming(HangingUp):
        async def handle_EHLO(self, server, session, envelope, hostname, responses):
            return ["554 5.7.1 Client host rejected"]

    for server in (HangingUp(refuse={READER: "550 No such user"}), Unwelcoming()):
        with server:
            error = refusal(server, recipients=[READER, "desk@example.com"])
        assert (error.cure, "(55" in str(error), error.refused) == ("set-up", True, {})
