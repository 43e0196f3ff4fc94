"""What goes into and out of the practice exchange."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from stadf.market.candles import Candle

# Candles by symbol, such as "BTC/USDT", oldest first.
Market = dict[str, list[Candle]]


class Request(NamedTuple):
    """One request as it arrived. `symbol` is set when it asks for the candles of a listed market."""

    path: str
    query: dict[str, str]
    symbol: str | None = None


class Reply(NamedTuple):
    """An answer. With `hang`, the server is silent for that many seconds and then hangs up."""

    status: int = 200
    body: bytes = b""
    headers: Mapping[str, str] = {}
    hang: float | None = None

    @classmethod
    def json(cls, value: Any, status: int = 200) -> "Reply":
        return cls(status, json.dumps(value, separators=(",", ":")).encode())

    @classmethod
    def html(cls, status: int = 200) -> "Reply":
        page = b"<!DOCTYPE html><html><body><h1>One moment, please</h1></body></html>"
        return cls(status, page, {"Content-Type": "text/html"})
