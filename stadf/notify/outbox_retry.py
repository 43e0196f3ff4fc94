"""Between nights, offer the outbox to the mail server until it is empty."""

import logging
from datetime import datetime, timedelta

from stadf.notify import chat
from stadf.notify.outbox import deliver
from stadf.settings import Email, Settings
from stadf.store import outbox
from stadf.store.db.connection import open_database
from stadf.store.db.locks import LockedError

log = logging.getLogger(__name__)

SHORTEST_WAIT, LONGEST_WAIT = timedelta(seconds=20), timedelta(hours=1)


def next_try(letter: outbox.Letter, now: datetime) -> datetime:
    """The wait is half its age, so that greylisting costs minutes and an outage few tries."""
    # A time in the future was written by a wrong clock.
    if letter.tried_at is None or letter.tried_at > now + SHORTEST_WAIT:
        return now
    return letter.tried_at + min(max((letter.tried_at - letter.queued_at) / 2, SHORTEST_WAIT), LONGEST_WAIT)


class Retrier:
    def __init__(self) -> None:
        self._refused: tuple[Email, datetime] | None = None

    def retry(self, settings: Settings, now: datetime) -> tuple[list[str], bool]:
        """Returns what there is to say, and whether a report that nobody had has now gone out.

        It never waits for the lock: whoever holds it is a night, which empties the outbox, or soon done.
        """
        with open_database(settings, "read") as database, database.begin() as connection:
            waiting = outbox.unsent(connection)
        if not any(next_try(letter, now) <= now for letter in waiting) or self._holding_back(settings, now):
            return [], False
        once = settings.model_copy(update={"email": settings.email.model_copy(update={"retries": 0})})
        try:
            with open_database(settings, "write", wait=False) as database:
                delivery = deliver(database, once)
                with database.begin() as connection:
                    left = outbox.unsent(connection)
        except LockedError:
            return [], False
        self._refused = (settings.email, now) if left and not delivery.deferred else None
        said = [*delivery.done, *delivery.troubles]
        if delivery.lost:
            # No run will report this.
            said += chat.notify(settings.chat, "A stadf mail did not reach everyone", " ".join(delivery.lost))
        if left:
            due = now + LONGEST_WAIT if self._refused else min(next_try(letter, now) for letter in left)
            log.warning("%s Trying again in %d s.", left[0].problem, (due - now).total_seconds())
        unread = {letter.message_id for letter in waiting if letter.kind == "report" and not letter.settled}
        return said, bool(unread - delivery.stuck.keys())

    def _holding_back(self, settings: Settings, now: datetime) -> bool:
        """Repeating a refused login can lock the account, so that waits for new settings or an hour."""
        if not self._refused:
            return False
        email, when = self._refused
        return email == settings.email and when <= now < when + LONGEST_WAIT
