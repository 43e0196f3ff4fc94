"""The practice exchange's HTTP server."""

import socket
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Self
from urllib.parse import parse_qsl, unquote, urlsplit

from stadf.errors import StadfError
from stadf.market.practice.candle_store import CandleStore
from stadf.market.practice.dialects import answer
from stadf.market.practice.faults import Faults
from stadf.market.practice.messages import Market, Reply, Request


class PracticeExchange:
    """Serves `market` on loopback as Binance, Coinbase Exchange, Kraken and OKX, inside a `with` block.

    Give `url` to a source as its base_url. These attributes may be changed while it runs:

    market:     the candles, served as they are, flaws included; a symbol taken out is delisted
    faults:     random failures
    halted:     symbols that are listed as no longer trading
    market_ids: the exchange's own id for a symbol, in place of the usual one
    page_cap:   the most rows in a page, whatever was asked for
    clock:      gives the seconds since 1970, for the Date header and the unfinished candle
    trickle:    seconds between one byte of a reply and the next, headers included
    intercept:  sees each request, and may return a reply to send in place of the right one

    `requests` lists what arrived, and `injected` counts the random failures by kind.
    """

    def __init__(self, market: Market, faults: Faults | None = None, *, port: int = 0) -> None:
        self.market = market
        self.faults = faults
        self.halted: set[str] = set()
        self.market_ids: dict[str, str] = {}
        self.page_cap: int | None = None
        self.clock: Callable[[], float] = lambda: time.time()
        self.trickle: float | None = None
        self.intercept: Callable[[Request], Reply | None] | None = None
        self.requests: list[Request] = []
        self.injected: Counter[str] = Counter()
        self._port = port
        self._tries: Counter[str] = Counter()
        self._lock = threading.Lock()

    @property
    def url(self) -> str:
        if not self._port:
            raise StadfError("The practice exchange has no address yet. Start it with a `with` block.")
        return f"http://127.0.0.1:{self._port}"

    def __enter__(self) -> Self:
        try:
            self._server = _Server(self._port, self)
        except OSError as error:
            raise StadfError(
                f"The practice exchange cannot listen on 127.0.0.1:{self._port}: {error.strerror}. "
                "Choose another port."
            ) from None
        self._port = self._server.server_address[1]
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop()

    def _respond(self, target: str) -> Reply:
        parts = urlsplit(target)
        store = CandleStore(self.market, self.halted, self.page_cap, self.market_ids, self.clock())
        request, reply = answer(store, unquote(parts.path), dict(parse_qsl(parts.query)))
        with self._lock:
            self.requests.append(request)
            if self.faults:
                self._tries[target] += 1
                if kind := self.faults.draw(target, self._tries[target]):
                    self.injected[kind] += 1
                    return self.faults.spoil(reply, kind)
        return (self.intercept and self.intercept(request)) or reply


class _Server(ThreadingHTTPServer):
    def __init__(self, port: int, exchange: PracticeExchange) -> None:
        self.exchange = exchange
        self.closing = threading.Event()
        self.connections: set[socket.socket] = set()
        super().__init__(("127.0.0.1", port), _Handler)

    def server_bind(self) -> None:
        # HTTPServer would look up the host's name, which can take seconds without a network.
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.socket.bind(self.server_address)
        self.server_address = self.socket.getsockname()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)

    def stop(self) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()
        # Kept-alive connections would go on answering.
        for connection in list(self.connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.1"
    # Otherwise the end of a reply may wait 40 ms for its start to be acknowledged.
    disable_nagle_algorithm = True

    def handle(self) -> None:
        self.server.connections.add(self.connection)
        try:
            super().handle()
        finally:
            self.server.connections.discard(self.connection)

    def do_POST(self) -> None:
        """Some exchanges are asked by POST, and `intercept` should see that too."""
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.do_GET()

    def do_GET(self) -> None:
        exchange = self.server.exchange
        reply = exchange._respond(self.path)
        if reply.hang is not None:
            self.server.closing.wait(reply.hang)
            self.close_connection = True
            return
        headers = {
            "Date": self.date_time_string(exchange.clock()),
            "Content-Type": "application/json",
            "Content-Length": str(len(reply.body)),
            **reply.headers,
        }
        self.close_connection |= headers.get("Connection") == "close"
        phrase = self.responses.get(reply.status, ("",))[0]
        lines = [
            f"HTTP/1.1 {reply.status} {phrase}",
            *(f"{name}: {value}" for name, value in headers.items()),
        ]
        self._send("\r\n".join([*lines, "", ""]).encode("latin-1") + reply.body, exchange.trickle)

    def _send(self, data: bytes, trickle: float | None) -> None:
        if trickle is None:
            self.wfile.write(data)
            return
        for byte in data:
            self.wfile.write(bytes([byte]))
            if self.server.closing.wait(trickle):
                return

    def log_message(self, format: str, *args: Any) -> None:
        """Keep the terminal clean: `requests` is the log."""
