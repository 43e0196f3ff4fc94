"""The HTTP session under ccxt: it applies base_url, cuts off slow replies and remembers the last reply.

The cut-off reaches into urllib3, which is the reason for the upper bound on its version.
"""

import http.client
import io
import os
import socket
import time
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from requests.utils import get_environ_proxies

from stadf.market.exchanges.clock import Clock

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
# A reply gets one time-out, a second more for each so many bytes, and never more than so many time-outs.
_BYTES_A_SECOND = 10_000
_MOST_TIMEOUTS = 10


class Transport(requests.Session):
    """Every request of ccxt passes here, so none can miss base_url, however ccxt built its address."""

    def __init__(self, base_url: str | None, clock: Clock) -> None:
        super().__init__()
        # Trusting the environment wholesale would also send the passwords in ~/.netrc.
        self.trust_env = False
        self._base = urlsplit(base_url) if base_url else None
        self.clock = clock
        # ccxt's exception classes blur the status, and it ignores Retry-After.
        self.reply: requests.Response | None = None
        for scheme in ("http://", "https://"):
            self.mount(scheme, _Adapter())

    def request(self, method: Any, url: Any, *args: Any, **options: Any) -> requests.Response:
        if base := self._base:
            parts = urlsplit(url)
            path = base.path.rstrip("/") + parts.path
            url = parts._replace(scheme=base.scheme, netloc=base.netloc, path=path).geturl()
        if urlsplit(url).hostname not in _LOOPBACK:
            options["proxies"] = get_environ_proxies(url)
        options["verify"] = os.environ.get("REQUESTS_CA_BUNDLE") or True
        self.reply = super().request(method, url, *args, **options)
        # An error page, or a login page, may come from a box in between whose clock means nothing.
        if self.reply.ok and self.reply.content[:1] in (b"[", b"{"):
            self.clock.note(self.reply.headers)
        return self.reply


class _Adapter(HTTPAdapter):
    """The time-out of requests counts only silence, so a byte now and then would hold a run for ever."""

    def cert_verify(self, conn: Any, *args: Any, **options: Any) -> None:
        # The one hook that sees each pool, proxied or not, in every version of requests.
        conn.ConnectionCls = _impatient(type(conn).ConnectionCls)
        super().cert_verify(conn, *args, **options)


@cache
def _impatient(connection: type) -> type:
    return type(connection.__name__, (connection,), {"response_class": _Response})


class _Response(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *args: Any, **options: Any) -> None:
        super().__init__(sock, *args, **options)
        if timeout := sock.gettimeout():
            self.fp = io.BufferedReader(_Timed(self.fp.detach(), timeout))


class _Timed(io.RawIOBase):
    """The bytes of one reply, headers included."""

    def __init__(self, stream: Any, timeout: float) -> None:
        self._stream = stream
        self._deadline = time.monotonic() + timeout
        self._latest = time.monotonic() + _MOST_TIMEOUTS * timeout

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if time.monotonic() > min(self._deadline, self._latest):
            raise TimeoutError("timed out")
        count: int = self._stream.readinto(buffer)
        self._deadline += count / _BYTES_A_SECOND
        return count

    def close(self) -> None:
        self._stream.close()
        super().close()
