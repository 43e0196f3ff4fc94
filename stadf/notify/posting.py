"""Post the outbox's chat notices and webhook events: each until its receivers have it, a thread in order."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from stadf.errors import StadfError
from stadf.report.text.formats import counted
from stadf.store import outbox
from stadf.store.db.connection import Database
from stadf.store.outbox import Channel, QueuedMessage

log = logging.getLogger(__name__)

# A message is given up at this age, unless it waits for a patient receiver.
LONGEST_WAIT = timedelta(days=7)
_NO_RECEIVER = "The settings name no receiver for it."


class PostError(StadfError):
    """A receiver did not take a message. If it is `down`, it would take no other either."""

    def __init__(self, message: str, *, down: bool = False) -> None:
        super().__init__(message)
        self.down = down


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """One chat address or webhook endpoint.

    `key` is stored with each message that it has taken, so it holds no secret. `post` gets a message and
    its content, and raises PostError. Its retries are counted from the last message that got through.
    """

    key: str
    is_for: Callable[[QueuedMessage], bool]
    post: Callable[[QueuedMessage, bytes], None]
    retries: int
    backoff: float
    patient: bool = False


def post_pending(
    database: Database, channel: Channel, receivers: Sequence[Receiver], *, retry: bool
) -> list[str]:
    """Offer each receiver what waits for it. Returns a problem for each that is left with anything."""
    with database.begin() as connection:
        pending = outbox.unsent(connection, channel)
    if not pending:
        return []
    poster = _Poster(database, pending, receivers)
    problems = [poster.serve(receiver, receiver.retries if retry else 0) for receiver in receivers]
    poster.record_the_rest()
    return [problem for problem in problems if problem]


class _Poster:
    def __init__(
        self, database: Database, pending: list[QueuedMessage], receivers: Sequence[Receiver]
    ) -> None:
        self._database, self._receivers = database, receivers
        self._pending = {message.id: message for message in pending}
        self._done = {message.id: set(message.done_recipients) for message in pending}
        # By a receiver's key, its latest refusal.
        self._refusals: dict[str, PostError] = {}

    def serve(self, receiver: Receiver, retries: int) -> str | None:
        waiting = [message for message in self._pending.values() if receiver in self._awaiting(message)]
        failures = 0
        while left := self._try_each(receiver, waiting):
            failures = failures + 1 if len(left) == len(waiting) else 1
            refusal, waiting = self._refusals[receiver.key], left
            if failures > retries:
                return (
                    f"{refusal} The outbox keeps {counted(len(left), 'message')} for it, to try again later."
                )
            seconds = receiver.backoff * 2 ** (failures - 1)
            log.warning("%s Trying again in %g s.", refusal, seconds)
            time.sleep(seconds)
        return None

    def record_the_rest(self) -> None:
        """Those that were held back count as tried too, so that `serve` waits before it tries them."""
        now = datetime.now(UTC)
        with self._database.begin() as connection:
            for message in self._pending.values():
                awaiting, done = self._awaiting(message), self._done[message.id]
                # The receiver that still lacked it has been taken out of the settings.
                sent = bool(done) and not awaiting
                problem = " ".join(str(self._refusals[one.key]) for one in awaiting) or _NO_RECEIVER
                outbox.record_attempt(connection, message, done, None if sent else problem, sent=sent)
                if not (
                    sent or now - message.queued_at < LONGEST_WAIT or any(one.patient for one in awaiting)
                ):
                    outbox.give_up(connection, message)

    def _awaiting(self, message: QueuedMessage) -> list[Receiver]:
        return [
            one for one in self._receivers if one.is_for(message) and one.key not in self._done[message.id]
        ]

    def _try_each(self, receiver: Receiver, waiting: list[QueuedMessage]) -> list[QueuedMessage]:
        """Returns those that are left. A refused message holds back the later ones of its thread."""
        left: list[QueuedMessage] = []
        held_back: set[str | None] = set()
        for place, message in enumerate(waiting):
            if message.thread and message.thread in held_back:
                left.append(message)
                continue
            try:
                self._post(receiver, message)
            except PostError as refusal:
                self._refusals[receiver.key] = refusal
                if refusal.down:
                    return left + waiting[place:]
                held_back.add(message.thread)
                left.append(message)
        return left

    def _post(self, receiver: Receiver, message: QueuedMessage) -> None:
        with self._database.begin() as connection:
            content = outbox.content(connection, message)
        receiver.post(message, content)
        self._done[message.id].add(receiver.key)
        if sent := not self._awaiting(message):
            del self._pending[message.id]
        with self._database.begin() as connection:
            outbox.record_attempt(connection, message, self._done[message.id], None, sent=sent)
