"""Mail addresses as servers want them."""

from contextlib import suppress
from email.utils import parseaddr

import idna


def bare(address: str) -> str:
    """Without the display name, and with an international domain in its ASCII form."""
    local, at, domain = parseaddr(address)[1].rpartition("@")
    if not domain.isascii():
        # Python's own codec follows an older standard, which turns straße.de into another domain.
        # A domain that has no ASCII form is left for the server to refuse.
        with suppress(UnicodeError):
            domain = idna.encode(domain, uts46=True).decode()
    return local + at + domain


def for_header(address: str) -> str:
    name = parseaddr(address)[0].replace("\\", "\\\\").replace('"', '\\"')
    return f'"{name}" <{bare(address)}>' if name else bare(address)
