"""Send what waits in the outbox: the mail, then the chat notices, then the webhooks' events."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from stadf.model.audience import FIRM, Audience
from stadf.notify import chat
from stadf.notify.delivery import Delivery
from stadf.notify.incidents import resolve_incidents
from stadf.notify.mail.errors import MailError
from stadf.notify.mail.sender import send_mail
from stadf.notify.posting import post_pending
from stadf.notify.webhooks import endpoint
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.db.connection import Database
from stadf.store.outbox import CHANNELS, Channel


def send_report(
    database: Database, settings: Settings, day: date, page: Path, audience: Audience = FIRM
) -> Delivery:
    """Send the outbox, and raise MailError if this audience's report of the day reaches nobody.

    Any other message that cannot be sent is only one of the delivery's problems.
    """
    with database.begin() as connection:
        report = outbox.latest_report(connection, day, audience)
    delivery = send_mail(database, settings, retry=True, caller_announces=report.id if report else None)
    problem = (
        f"{delivery.unsent[report.id]} The report is at {page}"
        if report and report.id in delivery.unsent
        else ""
    )
    if problem:
        # A second mail would only queue behind the first.
        with database.begin() as connection:
            chat.queue_notice(
                connection, settings, f"{day}: the stadf report could not be mailed", problem, day=day
            )
    delivery.post_problems += _post(database, settings, CHANNELS, retry=True)
    if problem:
        raise MailError(" ".join([*delivery.post_problems, problem]))
    if report and report.given_up_at:
        advice = f"This day's mail was given up. `stadf report --as-of {day} --send` tries it again."
        delivery.notes.insert(0, advice)
    resolve_incidents(settings.home, "night")
    return delivery


def send_pending(
    database: Database, settings: Settings, channels: Collection[Channel] = CHANNELS, *, retry: bool = True
) -> Delivery:
    """Send every pending message of these channels. Without `retry`, each is tried once."""
    delivery = (
        send_mail(database, settings, retry=retry, caller_announces=None)
        if "mail" in channels
        else Delivery()
    )
    delivery.post_problems += _post(database, settings, channels, retry=retry)
    return delivery


def _post(database: Database, settings: Settings, channels: Collection[Channel], *, retry: bool) -> list[str]:
    problems = []
    if "chat" in channels:
        problems += post_pending(database, "chat", chat.receivers(settings), retry=retry)
    if "webhook" in channels:
        problems += post_pending(database, "webhook", endpoint.receivers(settings), retry=retry)
    return problems
