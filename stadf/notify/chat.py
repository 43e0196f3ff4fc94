"""Short notices to chat services, through Apprise."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from stadf.errors import SettingsError
from stadf.settings import Chat

# These log whole addresses, and an address holds its token.
_TALKATIVE = ("apprise", "urllib3.connectionpool", "urllib3.connection", "urllib3.poolmanager")
_UNKNOWN = "is not one that Apprise knows. Check its form in chat.urls, such as slack://TOKEN/CHANNEL."


def notify(chat: Chat, title: str, body: str) -> list[str]:
    """Send to every address. Returns the problems, naming each address only by its place in the list."""
    if not chat.urls:
        return []
    with _unlogged():
        problems = [_notify(url.get_secret_value(), title, body) for url in chat.urls]
    return [f"Chat address {place} {problem}" for place, problem in enumerate(problems, 1) if problem]


def probe(chat: Chat) -> str:
    """Read every address, and send nothing. Says what they are, or raises SettingsError."""
    with _unlogged():
        services = [_service(url.get_secret_value()) for url in chat.urls]
    if unknown := [place for place, service in enumerate(services, 1) if service is None]:
        raise SettingsError(" ".join(f"Chat address {place} {_UNKNOWN}" for place in unknown))
    named = ", ".join(str(service.service_name) for service in services)
    return f"Apprise can read each address ({named})"


def _service(url: str) -> Any:
    import apprise

    try:
        return apprise.Apprise.instantiate(url)
    except Exception:
        # Each service parses its own addresses, and an error of theirs would quote the token.
        return None


def _notify(url: str, title: str, body: str) -> str | None:
    import apprise

    if (service := _service(url)) is None:
        return _UNKNOWN
    sender = apprise.Apprise()
    sender.add(service)
    if sender.notify(body=body, title=title, body_format=apprise.NotifyFormat.TEXT):
        return None
    return f"({service.service_name}) did not take the notice. Check its token in chat.urls, and the network."


@contextmanager
def _unlogged() -> Iterator[None]:
    def drop(record: logging.LogRecord) -> bool:
        return False

    loggers = [logging.getLogger(name) for name in _TALKATIVE]
    for logger in loggers:
        logger.addFilter(drop)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
