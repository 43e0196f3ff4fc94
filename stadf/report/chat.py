"""Short notices to chat services, through Apprise."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from stadf.settings import Chat

# These log whole addresses, and an address holds its token.
_TALKATIVE = ("apprise", "urllib3.connectionpool", "urllib3.connection", "urllib3.poolmanager")


def notify(chat: Chat, title: str, body: str) -> list[str]:
    """Send to every address. Returns the problems, naming each address only by its place in the list."""
    if not chat.urls:
        return []
    with _unlogged():
        problems = [_notify(url.get_secret_value(), title, body) for url in chat.urls]
    return [f"Chat address {place} {problem}" for place, problem in enumerate(problems, 1) if problem]


def _notify(url: str, title: str, body: str) -> str | None:
    import apprise

    service = apprise.Apprise.instantiate(url)
    if service is None:
        return "is not one that Apprise knows. Check its form in chat.urls, such as slack://TOKEN/CHANNEL."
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
