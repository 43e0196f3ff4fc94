"""Mail addresses as servers want them."""

from contextlib import suppress
from email.utils import parseaddr


def bare(address: str) -> str:
    """Without the display name, and with an international domain in its ASCII form."""
    local, at, domain = parseaddr(address)[1].rpartition("@")
    # A domain that has no such form is left for the server to refuse.
    with suppress(UnicodeError):
        domain = domain.encode("idna").decode()
    return local + at + domain


def for_header(address: str) -> str:
    name = parseaddr(address)[0].replace("\\", "\\\\").replace('"', '\\"')
    return f'"{name}" <{bare(address)}>' if name else bare(address)
