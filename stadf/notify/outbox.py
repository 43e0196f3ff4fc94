"""Empty the outbox: over SMTP, or into the outbox folder when no server is set."""

import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from stadf.atomic_write import write_whole
from stadf.job.run.summary import Summary
from stadf.model.closed_days import yesterday
from stadf.notify import chat
from stadf.notify.failure_markers import end_outages
from stadf.notify.mail import smtp
from stadf.notify.mail.errors import recipients_error
from stadf.notify.mail.mime import failure_message, readdressed
from stadf.settings import Email, Settings
from stadf.store import outbox
from stadf.store.db.connection import Database
from stadf.store.outbox import Letter

log = logging.getLogger(__name__)


@dataclass
class Delivery:
    """`stuck` says, by Message-ID, why a message has reached nobody, whether it waits or was given up.

    `lost` are the problems that name a recipient who was refused for good.
    `deferred`: something is left that time alone may get through.
    """

    done: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    stuck: dict[str, str] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)
    deferred: bool = False

    @property
    def troubles(self) -> list[str]:
        return list(dict.fromkeys([*self.problems, *self.stuck.values()]))


def outbox_file(settings: Settings, name: str) -> Path:
    return settings.home / "outbox" / f"{name}.eml"


def waits(email: Email) -> Iterator[float]:
    """Seconds before each retry within a run."""
    return (email.backoff * 2**retry for retry in range(email.retries))


def wait_to_retry(cause: str, seconds: float) -> None:
    log.warning("%s Trying again in %g s.", cause, seconds)
    time.sleep(seconds)


def send_mail(database: Database, settings: Settings, summary: Summary) -> None:
    """Fails if this day's report has reached nobody; an older message that is stuck is only a problem."""
    day = summary.span.last
    with database.begin() as connection:
        report = outbox.latest_report(connection, day)
    if report and report.given_up_at:
        summary.mail.append(
            f"This day's mail was given up. `stadf report --as-of {day} --send` tries it again."
        )
    own = report.message_id if report else ""
    delivery = deliver(database, settings, own=own)
    summary.mail += delivery.done
    if own in delivery.stuck:
        raise smtp.MailError(f"{delivery.stuck[own]} The report is at {summary.report}")
    summary.problems += delivery.troubles
    end_outages(settings.home, "night")


def deliver(database: Database, settings: Settings, *, own: str = "") -> Delivery:
    """Oldest first, with a few retries of what was deferred. A message is marked once the server has it.

    Chat hears of each report that is given up, except the one whose Message-ID is `own`.
    """
    post = _Post(database, settings)
    causes = post.round()
    for seconds in waits(settings.email):
        if causes:
            wait_to_retry(causes[0], seconds)
            causes = post.round()
    delivery = post.delivery
    delivery.deferred = bool(causes)
    delivery.problems += post.owing.values()
    for letter, problem in post.given_up:
        if letter.message_id != own and letter.kind == "report":
            delivery.problems += chat.notify(
                settings.chat, f"{letter.day}: a stadf mail was given up", problem
            )
    return delivery


class _Post:
    """One run's attempts. `owing` says why a message that some readers have has not reached the others."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self.delivery = Delivery()
        self.owing: dict[str, str] = {}
        self.given_up: list[tuple[Letter, str]] = []
        self._hopeless: set[int] = set()
        self._lost: dict[int, list[str]] = {}

    def round(self) -> list[str]:
        """Try each message that time may help. Returns why those that it still may have not gone."""
        causes: list[str] = []
        down: smtp.MailError | None = None
        last = 0
        while letter := self._next(last):
            last = letter.id
            error = self._try(letter, down)
            down = error if error and error.server_down else None
            if error and error.cure == "time":
                causes.append(str(error))
            else:
                self._hopeless.add(letter.id)
        return causes

    def _next(self, last: int) -> Letter | None:
        # Asked each time, since giving a report up queues a notice.
        with self.database.begin() as connection:
            waiting = outbox.unsent(connection)
        return next((one for one in waiting if one.id > last and one.id not in self._hopeless), None)

    def _try(self, letter: Letter, down: smtp.MailError | None) -> smtp.MailError | None:
        with self.database.begin() as connection:
            raw = outbox.content(connection, letter)
        path = outbox_file(self.settings, letter.name)
        settled, error = set(letter.settled), None
        self.delivery.stuck.pop(letter.message_id, None)
        self.owing.pop(letter.message_id, None)
        if not self.settings.email.host:
            self.delivery.done.append(f"No mail server is set, so the mail is in {write_whole(path, raw)}")
        else:
            error = _misdated(letter) or down or self._send(raw, letter, settled)
            # The copy is for the operator to read or forward; the database holds the one that is sent.
            with suppress(OSError):
                write_whole(path, raw) if error else path.unlink(missing_ok=True)
        self._record(letter, settled, error, path)
        return error

    def _send(self, raw: bytes, letter: Letter, settled: set[str]) -> smtp.MailError | None:
        """Adds to `settled`. Returns why anybody is still owed the message."""
        email = self.settings.email
        owed = [recipient for recipient in email.recipients if recipient not in settled]
        try:
            refused = smtp.send(readdressed(raw, email), owed, email) if owed else {}
        except smtp.MailError as error:
            # While nobody has it, a refused address may be a slip in the settings, so the message waits.
            if not (settled and error.refused):
                return error
            refused = error.refused
        if reached := [recipient for recipient in owed if recipient not in refused]:
            self.delivery.done.append(f'Mailed "{letter.subject}" to {", ".join(reached)}.')
        lost = {recipient: refusal for recipient, refusal in refused.items() if refusal.permanent}
        settled.update(reached, lost)
        for recipient, refusal in lost.items():
            problem = f"The mail server refused {recipient} ({refusal.reason}). Check email.recipients."
            self.delivery.problems.append(problem)
            self.delivery.lost.append(problem)
            self._lost.setdefault(letter.id, []).append(problem)
        later = {recipient: refusal for recipient, refusal in refused.items() if recipient not in lost}
        return recipients_error(later, email) if later else None

    def _record(self, letter: Letter, settled: set[str], error: smtp.MailError | None, path: Path) -> None:
        problem = ""
        if error and error.cure == "none":
            carried = " The next report will carry its news." * (letter.kind == "report" and not settled)
            problem = f'{error} "{letter.subject}" was given up; a copy is in {path}.{carried}'
            log.error("%s", problem)
            self.given_up.append((letter, problem))
        elif error:
            problem = f"{error} The message stays in the outbox, for `stadf serve` or the next run."
        if problem:
            (self.owing if settled else self.delivery.stuck)[letter.message_id] = problem
        stored = " ".join([*self._lost.get(letter.id, ()), problem]).strip() or None
        with self.database.begin() as connection:
            outbox.record_attempt(connection, letter, settled, stored, sent=error is None)
            if error and error.cure == "none":
                outbox.give_up(connection, letter)
                newest = outbox.last_queued(connection) == (letter.id, "report")
                if newest and not settled and not _misdated(letter):
                    self._queue_notice(letter.day, letter.id, problem)

    def _queue_notice(self, day: date, number: int, problem: str) -> None:
        """A filter that stops a report with its attachments may well pass a few lines of text."""
        with self.database.begin() as connection:
            name = f"{day}-failure-refused-{number}"
            message_id = outbox.message_id(connection, name)
            message = failure_message(day, problem, self.settings.email, message_id, self.settings.home)
            outbox.queue(connection, name, message, kind="failure", day=day)


def _misdated(letter: Letter) -> smtp.MailError | None:
    if letter.day <= yesterday():
        return None
    cause = f"A message is dated {letter.day}, which has not closed yet. Check this machine's clock."
    return smtp.MailError(cause, server_down=False, cure="none")
