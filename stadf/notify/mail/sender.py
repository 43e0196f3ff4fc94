"""Send the mail that waits in the outbox: over SMTP, or into the outbox folder when no server is set."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from stadf.atomic_write import write_whole
from stadf.model.audience import FIRM, Audience, addressed_to
from stadf.model.book_origin import BookOrigin
from stadf.model.closed_days import yesterday
from stadf.model.messages import Route
from stadf.notify import chat
from stadf.notify.delivery import Delivery
from stadf.notify.mail import smtp
from stadf.notify.mail.errors import MailError, recipients_error
from stadf.notify.mail.mime import failure_message, readdressed
from stadf.notify.retry import with_retries
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.books.nights import load_origin
from stadf.store.db.connection import Database
from stadf.store.outbox import QueuedMessage
from stadf.store.record.messages import add_delivery
from stadf.store.reports import reports_of

log = logging.getLogger(__name__)


def outbox_file(settings: Settings, name: str) -> Path:
    return settings.home / "outbox" / f"{name}.eml"


def send_mail(
    database: Database, settings: Settings, *, retry: bool, caller_announces: int | None
) -> Delivery:
    """Send every pending mail, oldest first. Each is marked as sent once the server has it."""
    sender = _MailSender(database, settings, caller_announces)
    try:
        with_retries(sender.try_all, settings.email) if retry else sender.try_all()
    except MailError:
        sender.delivery.deferred = True
    return sender.delivery


class _MailSender:
    """One run's attempts at the pending messages."""

    def __init__(self, database: Database, settings: Settings, caller_announces: int | None) -> None:
        self.database, self.settings = database, settings
        self.delivery = Delivery()
        self._caller_announces = caller_announces
        self._not_to_retry: set[int] = set()

    def try_all(self) -> None:
        """Try each message once, and then raise the first error that is worth a retry."""
        transient: list[MailError] = []
        server_down: MailError | None = None
        last_id = 0
        while message := self._next(last_id):
            last_id = message.id
            error = self._try(message, server_down)
            server_down = error if error and error.server_down else None
            if error and error.transient:
                transient.append(error)
            else:
                self._not_to_retry.add(message.id)
        if transient:
            raise transient[0]

    def _next(self, last_id: int) -> QueuedMessage | None:
        # Asked each time, since giving a report up queues a notice.
        with self.database.begin() as connection:
            pending = outbox.unsent(connection)
        return next((one for one in pending if one.id > last_id and one.id not in self._not_to_retry), None)

    def _try(self, message: QueuedMessage, server_down: MailError | None) -> MailError | None:
        with self.database.begin() as connection:
            raw = outbox.content(connection, message)
        path = outbox_file(self.settings, message.name)
        done, error = set(message.done_recipients), None
        if not self.settings.email.host:
            self.delivery.notes.append(f"No mail server is set, so the mail is in {write_whole(path, raw)}")
            addressed = addressed_to(self.settings, Audience.of(message.audience)).email.recipients
            self._keep_delivery(message, addressed, "folder")
        else:
            error = (
                _misdated(message) or self._foreign(message) or server_down or self._send(message, raw, done)
            )
            # The copy is for the operator to read or forward; the database holds the one that is sent.
            with suppress(OSError):
                write_whole(path, raw) if error else path.unlink(missing_ok=True)
        self._record(message, done, error, path)
        return error

    def _foreign(self, message: QueuedMessage) -> MailError | None:
        """A report that has waited must not follow the settings to another fund's file and readers."""
        audience, settings = Audience.of(message.audience), self.settings
        own = [
            book for book in settings.all_books if (book.name if settings.books else None) == audience.book
        ]
        if message.kind != "report" or not own:
            return None
        with self.database.begin() as connection:
            told = {
                report.revision: report.snapshot.books
                for report in reports_of(connection, message.day, audience)
            }
            revisions = None if message.revision is None else told.get(message.revision)
            origin = load_origin(connection, own[0].name, message.day, (revisions or {}).get(own[0].name))
        if not (origin and origin.is_foreign_to(BookOrigin.of(settings, own[0], origin.digest))):
            return None
        cause = "A waiting report holds positions that were read from another file, for other recipients."
        return MailError(cause, server_down=False, cure="none")

    def _send(self, message: QueuedMessage, raw: bytes, done: set[str]) -> MailError | None:
        """Mail the recipients who are not `done`, and add them to it. Returns why any are still pending."""
        email = addressed_to(self.settings, Audience.of(message.audience)).email
        if not email.recipients:
            cause = f"A message is for the book {message.audience}, which is gone or has no recipients."
            return MailError(cause, server_down=False, cure="none")
        pending = [recipient for recipient in email.recipients if recipient not in done]
        try:
            refused = smtp.send(readdressed(raw, email), pending, email) if pending else {}
        except MailError as error:
            # While nobody has it, a refused address may be a slip in the settings, so the message waits.
            if not (done and error.refused):
                return error
            refused = error.refused
        if reached := [recipient for recipient in pending if recipient not in refused]:
            self.delivery.notes.append(f'Mailed "{message.subject}" to {", ".join(reached)}.')
            self._keep_delivery(message, reached, "smtp")
        bounced = {recipient: refusal for recipient, refusal in refused.items() if refusal.permanent}
        done.update(reached, bounced)
        for recipient, refusal in bounced.items():
            setting = f"the recipients of {message.audience}" if message.audience else "email.recipients"
            problem = f"The mail server refused {recipient} ({refusal.reason}). Check {setting}."
            self.delivery.bounces.setdefault(message.id, []).append(problem)
        deferred = {recipient: refusal for recipient, refusal in refused.items() if not refusal.permanent}
        return recipients_error(deferred, email) if deferred else None

    def _keep_delivery(self, message: QueuedMessage, reached: Sequence[str], route: Route) -> None:
        with self.database.begin() as connection:
            add_delivery(connection, message.name, reached, route)

    def _record(self, message: QueuedMessage, done: set[str], error: MailError | None, path: Path) -> None:
        problem = ""
        if error and error.permanent:
            carried = " The next report will carry its news." * (message.kind == "report" and not done)
            problem = f'{error} "{message.subject}" was given up; a copy is in {path}.{carried}'
            log.error("%s", problem)
        elif error:
            problem = f"{error} The message stays in the outbox, for `stadf serve` or the next run."
        self.delivery.unsent.pop(message.id, None)
        self.delivery.partly_sent.pop(message.id, None)
        if problem:
            (self.delivery.partly_sent if done else self.delivery.unsent)[message.id] = problem
        stored = " ".join([*self.delivery.bounces.get(message.id, ()), problem]).strip() or None
        with self.database.begin() as connection:
            outbox.record_attempt(connection, message, done, stored, sent=error is None)
            if error and error.permanent:
                outbox.give_up(connection, message)
                if message.kind == "report":
                    self._announce_given_up(connection, message, problem, reached_some=bool(done))

    def _announce_given_up(
        self, connection: Connection, report: QueuedMessage, problem: str, *, reached_some: bool
    ) -> None:
        audience, day = Audience.of(report.audience), report.day
        if report.id != self._caller_announces:
            title = f"{day}: a stadf mail was given up"
            for readers in dict.fromkeys((FIRM, audience)):
                chat.queue_notice(connection, self.settings, title, problem, day=day, audience=readers)
        is_newest = outbox.last_queued(connection, audience) == (report.id, "report")
        email = addressed_to(self.settings, audience).email
        if is_newest and email.recipients and not reached_some and not _misdated(report):
            # A filter that stops a report with its attachments may well pass a few lines of text.
            notice = partial(failure_message, day, problem, email, home=self.settings.home)
            name = f"{day}-failure-refused-{report.id}"
            outbox.queue(connection, name, notice, kind="failure", day=day, audience=audience)


def _misdated(message: QueuedMessage) -> MailError | None:
    if message.day <= yesterday():
        return None
    cause = f"A message is dated {message.day}, which has not closed yet. Check this machine's clock."
    return MailError(cause, server_down=False, cure="none")
