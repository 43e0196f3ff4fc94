"""A real SMTP server on loopback, for any test that sends mail."""

import asyncio
import logging
import re
import ssl
import tempfile
import threading
from base64 import b64decode, b64encode
from email import message_from_bytes, policy
from pathlib import Path

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

from stadf.settings import Email

# aiosmtpd warns about its own use of a deprecated attribute at every login.
logging.getLogger("mail.log").setLevel(logging.CRITICAL)


class MailServer:
    """`with MailServer() as server:` gives `.port`, `.messages` and `.envelopes`.

    security: "none", "starttls" or "tls". The certificate is signed by `.ca_file`, for `certified`.
    login: the (username, password) it demands.
    refuse: replies by recipient, as in {"a@example.com": "550 No such user"}.
    refuse_sender, refuse_message: a reply such as "451 Try later".
    The three refusals are attributes, and can be changed while the server runs.
    tokens: the OAuth2 access tokens that it takes; without them it offers no XOAUTH2.
    `on_message`, if set, is called before each message is accepted.
    """

    def __init__(
        self,
        security="none",
        login=None,
        port=0,
        refuse=None,
        refuse_sender=None,
        refuse_message=None,
        certified="127.0.0.1",
        tokens=None,
        **options,
    ):
        self.security, self.login, self.port, self.certified = security, login, port, certified
        self.refuse = dict(refuse or {})
        self.refuse_sender, self.refuse_message = refuse_sender, refuse_message
        self.options, self.tokens, self.logins = options, tokens, []
        if tokens is not None:
            self.auth_XOAUTH2 = self._take_token
        self.ca_file = self.on_message = None
        self.messages, self.envelopes = [], []

    def settings(self, **changes):
        """Mail settings that reach this server."""
        username, password = self.login or (None, None)
        values = {
            "host": "127.0.0.1",
            "port": self.port,
            "security": self.security,
            "username": username,
            "password": password,
            "ca_file": self.ca_file,
            "sender": "stadf@example.com",
            "recipients": ["risk@example.com"],
            "timeout": 10,
            "backoff": 0,
        }
        return Email(**values | changes)

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._tls = self._certify() if self.security != "none" else None
        self._loop = asyncio.new_event_loop()
        self._sessions = []
        tls = self._tls if self.security == "tls" else None
        self._server = self._loop.run_until_complete(
            self._loop.create_server(self._session, "127.0.0.1", self.port, ssl=tls)
        )
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *error):
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result(30)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        self._folder.cleanup()

    async def _stop(self):
        self._server.close()
        for session in self._sessions:
            if session.transport:
                session.transport.abort()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _certify(self):
        authority = trustme.CA()
        self.ca_file = Path(self._folder.name, "ca.pem")
        authority.cert_pem.write_to_path(self.ca_file)
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert(self.certified).configure_cert(context)
        return context

    def _session(self):
        starttls = self.security == "starttls"
        session = SMTP(
            self,
            hostname="localhost",
            loop=self._loop,
            tls_context=self._tls if starttls else None,
            require_starttls=starttls,
            authenticator=self.authenticate,
            # aiosmtpd counts only STARTTLS as TLS.
            auth_require_tls=starttls or not (self.login or self.tokens is not None),
            **self.options,
        )
        self._sessions.append(session)
        return session

    def authenticate(self, server, session, envelope, mechanism, given):
        return AuthResult(
            success=(given.login.decode(), given.password.decode()) == self.login, handled=False
        )

    async def _take_token(self, server, arguments):
        proof = b64decode(arguments[1]) if arguments[1:] else await server.challenge_auth("")
        user, token = re.fullmatch("user=(.*)\1auth=Bearer (.*)\1\1", proof.decode()).groups()
        self.logins.append((user, token))
        if token in self.tokens:
            return AuthResult(success=True)
        # As Gmail does; and like a careless server, it quotes what it refuses.
        await server.challenge_auth('{"status": "401"}')
        refusal = f"535 5.7.3 Authentication unsuccessful: {token} {b64encode(proof).decode()}"
        return AuthResult(success=False, handled=False, message=refusal)

    async def handle_MAIL(self, server, session, envelope, address, options):
        if (self.login or self.tokens is not None) and not session.authenticated:
            return "530 Authentication required"
        if self.refuse_sender:
            return self.refuse_sender
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refuse:
            return self.refuse[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.on_message:
            self.on_message()
        if self.refuse_message:
            return self.refuse_message
        # Parsing takes a moment, and tests that wait for an envelope then read its message.
        self.messages.append(message_from_bytes(envelope.original_content, policy=policy.default))
        self.envelopes.append(envelope)
        return "250 Accepted"
