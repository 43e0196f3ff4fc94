"""`stadf desk`."""

import gc
import ipaddress
import logging
import signal
import sys

from ..options import Home
from ..terminal import TerminalLog, warn


def desk(*, host: str | None = None, port: int | None = None, home: Home = None) -> int:
    """Serve the web pages, the API and the metrics.

    Parameters
    ----------
    host
        The address to listen on; by default 127.0.0.1, which only this machine can reach.
    port
        The port to listen on; by default 8420.
    """
    from stadf.desk.server import address_of, listen, make_server
    from stadf.settings import load_settings
    from stadf.settings.desk import DEFAULT_HOST, DEFAULT_PORT

    settings = load_settings(home)
    _show_errors()
    with listen(host or DEFAULT_HOST, DEFAULT_PORT if port is None else port) as listener:
        server = make_server(settings.home, listener)
        is_local = ipaddress.ip_address(listener.getsockname()[0]).is_loopback
        if not (is_local or (settings.desk.url or "").startswith("https:")):
            warn("Other machines can reach the desk without TLS. Put it behind a proxy, and set desk.url.")
        # uvicorn stops in good order, then passes the signal on to these.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, server.handle_exit)
        # The other commands seldom collect garbage, which would pile up in a server.
        gc.freeze()
        gc.set_threshold(50_000, 5, 5)
        # After each query a decision waits its turn behind the pages that are being built, 5 ms by default.
        sys.setswitchinterval(0.001)
        print(f"The desk is at {address_of(listener)}\nStop it with Ctrl-C.", flush=True)
        server.run([listener])
    return 0


def _show_errors() -> None:
    """A server has no other way to tell its operator. With --verbose, our own log is shown already."""
    handler = TerminalLog()
    handler.setLevel(logging.WARNING)
    for logger in map(logging.getLogger, ("uvicorn", "stadf")):
        if not any(isinstance(shown, TerminalLog) for shown in logger.handlers):
            logger.addHandler(handler)
