"""The guard is shown only the audit events, so nothing here opens a socket."""

import sys

import pytest


@pytest.mark.parametrize(
    "event",
    [("socket.getaddrinfo", "exchange.invalid", 443, 0, 0, 0), ("socket.connect", None, ("192.0.2.1", 443))],
)
def test_another_host_is_refused_and_remembered(loopback_guard, event):
    with pytest.raises(OSError, match="may not reach"):
        sys.audit(*event)
    assert loopback_guard.refused.pop() in ("exchange.invalid", "192.0.2.1")


@pytest.mark.parametrize("address", [("127.0.0.1", 25), ("::1", 25, 0, 0), ("localhost", 25), "server.sock"])
def test_this_machine_is_allowed(loopback_guard, address):
    sys.audit("socket.connect", None, address)
    assert not loopback_guard.refused
