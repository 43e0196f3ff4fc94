"""Keep passwords and tokens out of any text that leaves the process."""

import os
import re
from collections import deque
from urllib.parse import quote, quote_plus, unquote, urlsplit

from stadf.settings import Email, Settings

_URL_PASSWORD = re.compile(r"://[^/:\s]*:(.+)@", re.S)
_QUERY_PASSWORD = re.compile(r"password=([^&\s]+)")
_URL_DELIMITERS = re.compile(r"[@/?#:&=\[\]]")
_issued: deque[str] = deque(maxlen=100)


def keep_secret(token: str) -> None:
    """For a secret that no setting holds, such as an access token."""
    _issued.append(token)


def redact(text: str, settings: Settings) -> str:
    for secret in sorted(_secrets(settings), key=len, reverse=True):
        # A one-letter password must not blank that letter in every word.
        pattern = re.escape(secret) if len(secret) >= 8 else rf"(?<!\w){re.escape(secret)}(?!\w)"
        text = re.sub(pattern, "***", text)
    return text


def mail_secrets(email: Email) -> set[str]:
    given = (email.password, email.oauth2 and email.oauth2.client_secret)
    return {*_issued, *(secret.get_secret_value() for secret in given if secret)}


def _secrets(settings: Settings) -> set[str]:
    found = {os.environ.get(name, "") for name in ("PGPASSWORD", "PREFECT_API_KEY")}
    found.add(os.environ.get("PREFECT_API_AUTH_STRING", "").partition(":")[2])
    found |= mail_secrets(settings.email)
    chats = [*settings.chat.urls, *(url for book in settings.books for url in book.chat.urls)]
    found.update(url.get_secret_value() for url in chats)
    for web_url in (settings.heartbeat_url, *(webhook.url for webhook in settings.webhooks)):
        if web_url:
            found.add(address := web_url.get_secret_value())
            if len(path := urlsplit(address).path) >= 8:
                found.add(path)
    found.update(webhook.secret.get_secret_value().removeprefix("whsec_") for webhook in settings.webhooks)
    urls = [source.base_url or "" for source in settings.sources] + [os.environ.get("PREFECT_API_URL", "")]
    urls += [value for name, value in os.environ.items() if name.lower().endswith("_proxy")]
    for url in urls:
        for password in _URL_PASSWORD.findall(url):
            # A parser cuts a password at an unescaped delimiter, and quotes the pieces as host or port.
            pieces = _URL_DELIMITERS.split(password)
            found.update([password], pieces, map(str.lower, pieces))
    if settings.database_url:
        urls.append(url := settings.database_url.get_secret_value())
        found.update(re.findall(r"://[^/:]*:([^@]+)@", url), _URL_PASSWORD.findall(url))
    found.update(password for url in urls for password in _QUERY_PASSWORD.findall(url))
    return {
        form
        for secret in found
        if secret
        for form in (secret, unquote(secret), quote(secret, safe=""), quote_plus(secret))
    }
