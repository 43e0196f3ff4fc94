"""Short notices to chat services, through Apprise."""

import hashlib
from datetime import date
from functools import partial
from typing import Any
from uuid import uuid4

from sqlalchemy import Connection

from stadf.errors import SettingsError
from stadf.model.audience import FIRM, Audience, addressed_to, audiences
from stadf.notify.posting import PostError, Receiver
from stadf.notify.unlogged import unlogged
from stadf.settings import Chat, Settings
from stadf.store import outbox
from stadf.store.outbox import Kind, QueuedMessage

_UNKNOWN = "is not one that Apprise knows. Check its form, such as slack://TOKEN/CHANNEL."


def queue_notice(
    connection: Connection,
    settings: Settings,
    title: str,
    body: str,
    *,
    day: date,
    kind: Kind = "failure",
    audience: Audience = FIRM,
    name: str | None = None,
) -> None:
    """Store a notice for the audience's chat, if it has one. A `name` keeps it from being stored twice."""
    name = f"{name or uuid4().hex}-chat"
    if addressed_to(settings, audience).chat.urls and not outbox.is_queued(connection, name):
        outbox.queue_post(
            connection, "chat", name, title, body.encode(), kind=kind, day=day, audience=audience
        )


def receivers(settings: Settings) -> list[Receiver]:
    """A notice goes to the addresses that its audience has on the day it is sent."""
    return [
        Receiver(
            # Too short to give a token away, and long enough to tell a handful of addresses apart.
            key=hashlib.sha256(f"{audience.key} {url}".encode()).hexdigest()[:8],
            is_for=partial(_is_for, audience),
            post=partial(_post_queued, label, url),
            retries=chat.retries,
            backoff=chat.backoff,
        )
        for audience in audiences(settings)
        for chat in [addressed_to(settings, audience).chat]
        for label, url in _labelled(chat, audience)
    ]


def notify(chat: Chat, title: str, body: str, audience: Audience = FIRM) -> list[str]:
    """Send to every address once, past the outbox. Returns the problems."""
    problems = []
    for label, url in _labelled(chat, audience):
        try:
            _post(label, url, title, body)
        except PostError as error:
            problems.append(str(error))
    return problems


def probe(chat: Chat, audience: Audience = FIRM) -> str:
    """Read every address, and send nothing. Says what they are, or raises SettingsError."""
    services = {label: _service(url) for label, url in _labelled(chat, audience)}
    if unknown := [label for label, service in services.items() if service is None]:
        raise SettingsError(" ".join(f"{label} {_UNKNOWN}" for label in unknown))
    named = ", ".join(str(service.service_name) for service in services.values())
    return f"Apprise can read each address ({named})"


def _labelled(chat: Chat, audience: Audience) -> list[tuple[str, str]]:
    """Each address is named only by its place in the list, since it holds a token."""
    setting = "chat.urls" if audience.is_firm else f"the book {audience.book}"
    return [(f"Chat address {n} of {setting}", url.get_secret_value()) for n, url in enumerate(chat.urls, 1)]


def _is_for(audience: Audience, message: QueuedMessage) -> bool:
    return message.audience == audience.key


def _post_queued(label: str, url: str, message: QueuedMessage, content: bytes) -> None:
    _post(label, url, message.subject, content.decode())


def _post(label: str, url: str, title: str, body: str) -> None:
    import apprise

    if (service := _service(url)) is None:
        raise PostError(f"{label} {_UNKNOWN}", down=True)
    # By default Apprise leaves a long notice for the service to refuse.
    if "overflow=" not in url:
        service.overflow_mode = apprise.OverflowMode.SPLIT
    title, body = _fitted(service, title, body)
    sender = apprise.Apprise()
    sender.add(service)
    with unlogged():
        taken = sender.notify(body=body, title=title, body_format=apprise.NotifyFormat.TEXT)
    if not taken:
        raise PostError(
            f"{label} ({service.service_name}) did not take the notice. "
            "If that lasts, check the service, the network and the address."
        )


def _fitted(service: Any, title: str, body: str) -> tuple[str, str]:
    """Move the title into the body where Apprise would cut it, or would miscount the two together.

    It counts them before it escapes the service's markup, which can double their length.
    """
    is_crowded = service.overflow_amalgamate_title and 2 * len(f"{title}\r\n{body}") > service.body_maxlen
    if is_crowded or not body or 0 < service.title_maxlen < len(title):
        return "", f"{title}\n{body}"
    return title, body


def _service(url: str) -> Any:
    import apprise

    try:
        with unlogged():
            return apprise.Apprise.instantiate(url)
    except Exception:
        # Each service parses its own addresses, and an error of theirs would quote the token.
        return None
