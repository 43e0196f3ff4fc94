"""Serve the desk under uvicorn."""

import errno
import socket
from pathlib import Path

import uvicorn

from stadf.desk.app import create_app
from stadf.errors import InputError


def listen(host: str, port: int) -> socket.socket:
    """Port 0 takes any that is free."""
    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}. Give --port a number from 1 to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(
                f"Port {port} is in use, or not yours to use. Give another with --port."
            ) from None
        raise InputError(
            f"The desk cannot listen on {host!r}. Give --host an address of this machine."
        ) from None
    # Without this, each reply on a kept connection waits 40 ms between its headers and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    """Where a browser on this machine finds it."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def make_server(folder: Path, listener: socket.socket) -> uvicorn.Server:
    """Start it with `.run([listener])`."""
    config = uvicorn.Config(
        create_app(folder, address_of(listener)),
        # A sign-in link has its secret in its address.
        access_log=False,
        log_config=None,
        server_header=False,
        timeout_graceful_shutdown=5,
        ws="none",
    )
    return uvicorn.Server(config)
