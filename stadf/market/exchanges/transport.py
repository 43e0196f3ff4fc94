"""The HTTP session under ccxt: it applies base_url and remembers the last reply."""

import os
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.utils import get_environ_proxies

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


class Transport(requests.Session):
    """Every request of ccxt passes here, so none can miss base_url, however ccxt built its address."""

    def __init__(self, base_url: str | None) -> None:
        super().__init__()
        # Trusting the environment wholesale would also send the passwords in ~/.netrc.
        self.trust_env = False
        self._base = urlsplit(base_url) if base_url else None
        # ccxt's exception classes blur the status, and it ignores Retry-After.
        self.reply: requests.Response | None = None

    def request(self, method: Any, url: Any, *args: Any, **options: Any) -> requests.Response:
        if base := self._base:
            parts = urlsplit(url)
            path = base.path.rstrip("/") + parts.path
            url = parts._replace(scheme=base.scheme, netloc=base.netloc, path=path).geturl()
        if urlsplit(url).hostname not in _LOOPBACK:
            options["proxies"] = get_environ_proxies(url)
        options["verify"] = os.environ.get("REQUESTS_CA_BUNDLE") or True
        self.reply = super().request(method, url, *args, **options)
        return self.reply
