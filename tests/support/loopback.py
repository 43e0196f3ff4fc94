"""Stops the test process from looking up or reaching any address but this machine's."""

import ipaddress
import socket
import sys


class LoopbackGuard:
    """While `active`, it refuses each attempt as a closed network would, and keeps its host in `refused`."""

    def __init__(self):
        self.active, self.refused = False, []
        sys.addaudithook(self.inspect)

    def inspect(self, event, arguments):
        if not self.active or not event.startswith("socket."):
            return
        if event in ("socket.getaddrinfo", "socket.gethostbyname"):
            host = arguments[0]
        elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
            host = arguments[1][0]
        else:
            return
        if not _is_local(host.decode() if isinstance(host, bytes) else host):
            self.refused.append(host)
            raise OSError(f"A test may not reach {host}.")


def _is_local(host):
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host in (None, "", "localhost", socket.gethostname())
    return address.is_loopback or address.is_unspecified
