"""Empty the outbox: over SMTP, or into the outbox folder when no server is set."""

from contextlib import suppress
from dataclasses import dataclass, field
from email import message_from_bytes, policy
from pathlib import Path

from stadf.job.disk import write_whole
from stadf.job.summary import Summary
from stadf.report import smtp
from stadf.settings import Email, Settings
from stadf.store import outbox
from stadf.store.database import Database


@dataclass
class Delivery:
    """`stuck` says, by Message-ID, why a message has reached nobody yet."""

    done: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    stuck: dict[str, str] = field(default_factory=dict)


def outbox_file(settings: Settings, message_id: str) -> Path:
    return settings.home / "outbox" / f"{message_id.strip('<').partition('.')[0]}.eml"


def send_mail(database: Database, settings: Settings, summary: Summary) -> None:
    """Fails if this day's report has reached nobody; an older message that is stuck is only a problem."""
    delivery = deliver(database, settings)
    summary.mail += delivery.done
    for message_id, problem in delivery.stuck.items():
        if message_id.startswith(f"<{summary.span.last}-report"):
            raise smtp.MailError(f"{problem} The report is at {summary.report}")
    summary.problems += dict.fromkeys([*delivery.problems, *delivery.stuck.values()])


def deliver(database: Database, settings: Settings) -> Delivery:
    """Oldest first. Each message is marked as soon as the server has it."""
    with database.begin() as connection:
        letters = outbox.unsent(connection)
    delivery = Delivery()
    down: smtp.MailError | None = None
    for letter in letters:
        with database.begin() as connection:
            raw = outbox.content(connection, letter)
        path = outbox_file(settings, letter.message_id)
        settled, problem, sent = set(letter.settled), None, True
        if not settings.email.host:
            delivery.done.append(f"No mail server is set, so the mail is in {write_whole(path, raw)}")
        else:
            try:
                if down:
                    raise down
                problem, sent = _send(raw, letter, settled, settings.email, delivery)
            except smtp.MailError as error:
                down = error if error.server_down else None
                problem, sent = f"{error} The message stays in the outbox for the next run.", False
                if settled:
                    delivery.problems.append(problem)
                else:
                    delivery.stuck[letter.message_id] = problem
            # The copy is for the operator to read or forward; the database holds the one that is sent.
            with suppress(OSError):
                path.unlink(missing_ok=True) if sent else write_whole(path, raw)
        with database.begin() as connection:
            outbox.record_attempt(connection, letter, settled, problem, sent=sent)
    return delivery


def _send(
    raw: bytes, letter: outbox.Letter, settled: set[str], email: Email, delivery: Delivery
) -> tuple[str | None, bool]:
    """Adds to `settled`. Returns any problem, and whether nobody is still owed the message."""
    owed = [recipient for recipient in email.recipients if recipient not in settled]
    try:
        refused = smtp.send(_readdressed(raw, email), owed, email) if owed else {}
    except smtp.MailError as error:
        # A message that reached nobody is kept, whatever the refusals say.
        if not (settled and error.refused):
            raise
        refused = error.refused
    if reached := [recipient for recipient in owed if recipient not in refused]:
        delivery.done.append(f'Mailed "{letter.subject}" to {", ".join(reached)}.')
    settled.update(reached, (recipient for recipient, refusal in refused.items() if refusal.permanent))
    problems = [
        f"The mail server refused {recipient} ({refusal.reason}). "
        + ("Check email.recipients." if refusal.permanent else "The next run tries again.")
        for recipient, refusal in refused.items()
    ]
    delivery.problems += problems
    return " ".join(problems) or None, settled.issuperset(owed)


def _readdressed(raw: bytes, email: Email) -> bytes:
    """A message may have waited because its addresses were wrong; it goes out with today's."""
    message = message_from_bytes(raw, policy=policy.SMTP)
    wanted = {"From": email.sender, "To": ", ".join(email.recipients)}
    if all(message[header] == value for header, value in wanted.items()):
        return raw
    for header, value in wanted.items():
        del message[header]
        message[header] = value
    return message.as_bytes()
