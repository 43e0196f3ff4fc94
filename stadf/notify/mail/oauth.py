"""Access tokens for the mail server, by OAuth2's client credentials grant."""

import ssl
import time
from typing import Any
from urllib.parse import quote, urlsplit

import requests
from authlib.integrations.requests_client import OAuth2Session, OAuthError
from requests.adapters import HTTPAdapter

from stadf.notify.mail.errors import MailError, scrubbed
from stadf.redaction import keep_secret
from stadf.settings import Email
from stadf.settings.delivery import OAuth2

# A token this near its end could run out between the login and the message.
_MARGIN_SECONDS = 60
_tokens: dict[OAuth2, tuple[str, float]] = {}


def access_token(oauth2: OAuth2, email: Email, tls: ssl.SSLContext, *, fresh: bool = False) -> str:
    """Kept in memory only, until it expires or `fresh` says that the server has refused it."""
    token, expires = _tokens.get(oauth2, ("", 0))
    if fresh or time.time() > expires - _MARGIN_SECONDS:
        token, expires = _tokens[oauth2] = _fetch(oauth2, email, tls)
    return token


def _fetch(oauth2: OAuth2, email: Email, tls: ssl.SSLContext) -> tuple[str, float]:
    endpoint = f"The token endpoint at {urlsplit(oauth2.token_url).hostname}"
    try:
        reply = _ask_each_way(oauth2, email, tls)
        token = reply["access_token"]
        keep_secret(token.strip() or "no token")
        return token, float(reply.get("expires_at") or 0)
    except OAuthError as error:
        said = scrubbed(f"{error.error}: {error.description or 'no reason given'}", email).rstrip(".")
        raise MailError(
            f"{endpoint} gave no token ({said}). Check client_id, client_secret and scope under "
            "[email.oauth2]; the secret may have expired.",
            cure="time" if error.error in ("temporarily_unavailable", "server_error") else "set-up",
        ) from None
    except (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError) as error:
        untrusted = isinstance(error, requests.exceptions.SSLError)
        raise MailError(
            f"{endpoint} could not be reached ({type(error).__name__}). "
            f"Check email.oauth2.token_url and {'email.ca_file' if untrusted else 'the network'}.",
            cure="set-up" if untrusted else "time",
        ) from None
    except _Busy as error:
        raise MailError(
            f"{endpoint} answered HTTP {error}. Check its status if this repeats.", cure="time"
        ) from None
    except (requests.RequestException, ValueError, KeyError, TypeError, AttributeError):
        raise MailError(f"{endpoint} did not answer with a token. Check email.oauth2.token_url.") from None


def _ask_each_way(oauth2: OAuth2, email: Email, tls: ssl.SSLContext) -> Any:
    """Providers want the secret in the body, or in a header as it is, or there but percent-encoded.

    Authlib's own header is one of the last two, depending on its version.
    """
    name, secret = oauth2.client_id, oauth2.client_secret.get_secret_value()
    *earlier, last = dict.fromkeys([None, (name, secret), (quote(name, safe=""), quote(secret, safe=""))])
    for login in earlier:
        try:
            return _ask(oauth2, email, tls, login)
        except OAuthError as error:
            if error.error != "invalid_client":
                raise
    return _ask(oauth2, email, tls, last)


def _ask(oauth2: OAuth2, email: Email, tls: ssl.SSLContext, login: tuple[str, str] | None) -> Any:
    """Without a `login` for the header, the secret goes in the body."""
    secret = oauth2.client_secret.get_secret_value()
    with OAuth2Session(
        oauth2.client_id, secret, token_endpoint_auth_method="client_secret_post", scope=oauth2.scope
    ) as session:
        session.mount("https://", _Trusting(tls))
        session.register_compliance_hook("access_token_response", _not_busy)
        # A redirect would take the secret along.
        return session.fetch_token(
            oauth2.token_url,
            grant_type="client_credentials",
            auth=login,
            timeout=email.timeout,
            allow_redirects=False,
        )


class _Trusting(HTTPAdapter):
    """Trusts the authorities that the mail server is checked against."""

    def __init__(self, tls: ssl.SSLContext) -> None:
        super().__init__()
        self.poolmanager.connection_pool_kw["ssl_context"] = self._tls = tls

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        """A proxy has pools of its own, and may itself be reached over TLS."""
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = self._tls
        return super().proxy_manager_for(proxy, ssl_context=self._tls, **options)


class _Busy(Exception):
    """Holds the HTTP status."""


def _not_busy(response: requests.Response) -> requests.Response:
    if response.status_code == 429 or response.status_code >= 500:
        raise _Busy(response.status_code)
    return response
