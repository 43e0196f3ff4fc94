"""Between nights, decide when the outbox is due to be sent again."""

import logging
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from stadf.notify import chat
from stadf.notify.delivery import Delivery
from stadf.notify.outbox import send_pending
from stadf.notify.webhooks.feed import has_untold_decisions, queue_events
from stadf.settings import Email, Settings
from stadf.store import outbox
from stadf.store.db.connection import Database, open_database
from stadf.store.db.locks import LockedError
from stadf.store.outbox import CHANNELS, Channel
from stadf.store.runs import last_night

log = logging.getLogger(__name__)

SHORTEST_WAIT, LONGEST_WAIT = timedelta(seconds=20), timedelta(hours=1)


def next_try(message: outbox.QueuedMessage, now: datetime) -> datetime:
    """The wait is half the message's age, so that greylisting costs minutes and an outage few tries."""
    tried = message.tried_at
    # A time in the future was written by a wrong clock.
    if tried is None or tried > now + SHORTEST_WAIT:
        return now
    return tried + min(max((tried - message.queued_at) / 2, SHORTEST_WAIT), LONGEST_WAIT)


class Retrier:
    def __init__(self) -> None:
        # The mail settings that the server last refused, and when.
        self._refused: tuple[Email, datetime] | None = None

    def retry(self, settings: Settings, now: datetime) -> tuple[list[str], bool]:
        """Try once each channel of the outbox that is due.

        Returns lines for the operator, and whether the firm's report, which had reached nobody, has gone out.
        It never waits for the lock: whoever holds it is a night, which sends the outbox, or is soon done.
        """
        with open_database(settings, "read") as database, database.begin() as connection:
            pending = outbox.unsent(connection)
            channels = self._due_channels(connection, settings, now)
        if not channels:
            return [], False
        try:
            with open_database(settings, "write", wait=False) as database:
                delivery = self._send_mail(database, settings, now) if "mail" in channels else None
                problems = _post_the_rest(database, settings, channels)
        except LockedError:
            return [], False
        if delivery is None:
            return problems, False
        unread = {
            one.id for one in pending if one.kind == "report" and not (one.audience or one.done_recipients)
        }
        return [*delivery.notes, *delivery.problems, *problems], bool(unread - delivery.unsent.keys())

    def _due_channels(self, connection: Connection, settings: Settings, now: datetime) -> set[Channel]:
        due = {
            channel
            for channel in CHANNELS
            if any(next_try(message, now) <= now for message in outbox.unsent(connection, channel))
        }
        if self._is_paused(settings, now):
            due.discard("mail")
        night = last_night(connection, finished=True, today=now.date())
        if night and has_untold_decisions(connection, settings, night.last_day):
            due.add("webhook")
        return due

    def _send_mail(self, database: Database, settings: Settings, now: datetime) -> Delivery:
        delivery = send_pending(database, settings, ["mail"], retry=False)
        with database.begin() as connection:
            left = outbox.unsent(connection)
            if bounced := " ".join(delivery.bounced):
                # No run will report this.
                title = "A stadf mail did not reach everyone"
                chat.queue_notice(connection, settings, title, bounced, day=now.date())
        self._refused = (settings.email, now) if left and not delivery.deferred else None
        if left:
            due = now + LONGEST_WAIT if self._refused else min(next_try(message, now) for message in left)
            log.warning("%s Trying again in %d s.", left[0].problem, (due - now).total_seconds())
        return delivery

    def _is_paused(self, settings: Settings, now: datetime) -> bool:
        """Repeating a refused login can lock the account, so that waits for new settings or an hour."""
        if not self._refused:
            return False
        email, when = self._refused
        return email == settings.email and when <= now < when + LONGEST_WAIT


def _post_the_rest(database: Database, settings: Settings, channels: set[Channel]) -> list[str]:
    """Post the due events, with the decisions made since the night, and any notice that the mail caused."""
    if "webhook" in channels:
        with database.begin() as connection:
            if night := last_night(connection, finished=True, today=datetime.now(UTC).date()):
                queue_events(connection, settings, night.config_id, night.last_day)
    due: list[Channel] = ["chat" if channel == "mail" else channel for channel in channels]
    return send_pending(database, settings, due, retry=False).problems
