"""Sign an event and post it to an endpoint. Errors name the endpoint, and never its address."""

import json
from datetime import UTC, datetime
from functools import partial
from http import HTTPStatus
from uuid import uuid4

import standardwebhooks

from stadf.notify.posting import PostError, Receiver
from stadf.notify.unlogged import unlogged
from stadf.notify.webhooks.payload import encoded_for, payload
from stadf.settings import Settings
from stadf.settings.webhooks import Webhook
from stadf.store.outbox import QueuedMessage
from stadf.version import __version__


def new_event_id() -> str:
    return f"msg_{uuid4().hex}"


def receivers(settings: Settings) -> list[Receiver]:
    return [
        Receiver(
            key=webhook.name,
            is_for=partial(_is_for, webhook),
            post=partial(_post_queued, webhook),
            retries=webhook.retries,
            backoff=webhook.backoff,
            patient=True,
        )
        for webhook in settings.webhooks
    ]


def post_trial(webhook: Webhook) -> None:
    """What `stadf check --send` posts, past the outbox. Raises PostError."""
    _post(webhook, new_event_id(), encoded_for(webhook, payload("test")))


def _is_for(webhook: Webhook, message: QueuedMessage) -> bool:
    return message.endpoint == webhook.name and message.audience in ("", *webhook.books)


def _post_queued(webhook: Webhook, message: QueuedMessage, content: bytes) -> None:
    # The endpoint may have lost a book, or its amounts, while the event waited.
    _post(webhook, message.name, encoded_for(webhook, json.loads(content)))


def _post(webhook: Webhook, event_id: str, body: bytes) -> None:
    import httpx

    label, now = f"The webhook {webhook.name}", datetime.now(UTC)
    signer = standardwebhooks.Webhook(webhook.secret.get_secret_value())
    headers = {
        "content-type": "application/json",
        "user-agent": f"stadf/{__version__}",
        "webhook-id": event_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": signer.sign(event_id, now, body.decode()),
    }
    url = webhook.url.get_secret_value()
    try:
        # Streamed, so that the reply's body is never read: it may be endless.
        with (
            unlogged(),
            httpx.stream(
                "POST", url, content=body, headers=headers, timeout=webhook.timeout, follow_redirects=False
            ) as reply,
        ):
            status = reply.status_code
    except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, ImportError) as error:
        # Its message could quote the address. The last three come of a wrong proxy or certificate file.
        cause = f"{label} could not be reached ({type(error).__name__})."
        raise PostError(f"{cause} Check its url, the network and its certificate.", down=True) from None
    if not HTTPStatus.OK <= status < HTTPStatus.MULTIPLE_CHOICES:
        down = status == HTTPStatus.TOO_MANY_REQUESTS
        raise PostError(f"{label} answered HTTP {status}. {_remedy(status)}", down=down)


def _remedy(status: int) -> str:
    if status < HTTPStatus.BAD_REQUEST:
        return "Redirects are not followed, so set its url to the final address."
    if status == HTTPStatus.GONE:
        return "It wants no more events, so remove it from the settings."
    if status == HTTPStatus.TOO_MANY_REQUESTS or status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return "If that lasts, check the receiver."
    return "Check its url and secret, and this machine's clock."
