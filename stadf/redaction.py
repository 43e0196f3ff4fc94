"""Keep passwords and tokens out of any text that leaves the process."""

import os
import re
from urllib.parse import quote, unquote, urlsplit

from stadf.settings import Settings

_URL_PASSWORD = re.compile(r"://[^/:@\s]*:(.+)@")
_QUERY_PASSWORD = re.compile(r"password=([^&\s]+)")


def redact(text: str, settings: Settings) -> str:
    for secret in sorted(_secrets(settings), key=len, reverse=True):
        # A one-letter password must not blank that letter in every word.
        pattern = re.escape(secret) if len(secret) >= 8 else rf"(?<!\w){re.escape(secret)}(?!\w)"
        text = re.sub(pattern, "***", text)
    return text


def _secrets(settings: Settings) -> set[str]:
    found = {os.environ.get(name, "") for name in ("PGPASSWORD", "PREFECT_API_KEY")}
    found.add(os.environ.get("PREFECT_API_AUTH_STRING", "").partition(":")[2])
    if settings.email.password:
        found.add(settings.email.password.get_secret_value())
    for token_url in (settings.heartbeat_url, *settings.chat.urls):
        if token_url:
            found.add(token_url.get_secret_value())
    if settings.heartbeat_url and len(path := urlsplit(settings.heartbeat_url.get_secret_value()).path) >= 8:
        found.add(path)
    urls = [source.base_url or "" for source in settings.sources] + [os.environ.get("PREFECT_API_URL", "")]
    if settings.database_url:
        urls.append(settings.database_url.get_secret_value())
    for url in urls:
        found.update(_URL_PASSWORD.findall(url.partition("?")[0]), _QUERY_PASSWORD.findall(url))
    return {form for secret in found if secret for form in (secret, unquote(secret), quote(secret, safe=""))}
