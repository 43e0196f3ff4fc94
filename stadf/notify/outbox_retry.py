"""Between nights, decide when the outbox is due to be sent again."""

import logging
from datetime import datetime, timedelta

from stadf.notify import chat
from stadf.notify.outbox import send_pending
from stadf.settings import Email, Settings
from stadf.store import outbox
from stadf.store.db.connection import open_database
from stadf.store.db.locks import LockedError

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
        """Send the outbox once, if it is due.

        Returns lines for the operator, and whether a report that had reached nobody has now gone out.
        It never waits for the lock: whoever holds it is a night, which sends the outbox, or is soon done.
        """
        with open_database(settings, "read") as database, database.begin() as connection:
            pending = outbox.unsent(connection)
        if not any(next_try(message, now) <= now for message in pending) or self._is_paused(settings, now):
            return [], False
        once = settings.model_copy(update={"email": settings.email.model_copy(update={"retries": 0})})
        try:
            with open_database(settings, "write", wait=False) as database:
                delivery = send_pending(database, once)
                with database.begin() as connection:
                    left = outbox.unsent(connection)
        except LockedError:
            return [], False
        self._refused = (settings.email, now) if left and not delivery.deferred else None
        lines = [*delivery.notes, *delivery.problems]
        if bounced := " ".join(delivery.bounced):
            # No run will report this.
            lines += chat.notify(settings.chat, "A stadf mail did not reach everyone", bounced)
        if left:
            due = now + LONGEST_WAIT if self._refused else min(next_try(message, now) for message in left)
            log.warning("%s Trying again in %d s.", left[0].problem, (due - now).total_seconds())
        unread = {one.id for one in pending if one.kind == "report" and not one.done_recipients}
        return lines, bool(unread - delivery.unsent.keys())

    def _is_paused(self, settings: Settings, now: datetime) -> bool:
        """Repeating a refused login can lock the account, so that waits for new settings or an hour."""
        if not self._refused:
            return False
        email, when = self._refused
        return email == settings.email and when <= now < when + LONGEST_WAIT
