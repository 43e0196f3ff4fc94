"""Get one notice of an outage to mail and to chat, by whatever still works."""

from collections.abc import Callable
from contextlib import suppress
from email.message import EmailMessage
from functools import partial
from uuid import uuid4

from stadf.atomic_write import write_whole
from stadf.errors import InputError, StoreError
from stadf.notify import chat
from stadf.notify.failure_markers import Outage
from stadf.notify.mail import smtp
from stadf.notify.mail.mime import failure_message
from stadf.notify.outbox import deliver, outbox_file, wait_to_retry, waits
from stadf.settings import Email, Settings
from stadf.store import outbox
from stadf.store.db.connection import open_database

Notice = Callable[[str], EmailMessage]


def tell(
    settings: Settings, outage: Outage, problem: str, *, stopped: bool = False, directly: bool = False
) -> list[str]:
    """Returns what was done. A channel that has had the notice is left alone, and one that failed is not."""
    said: list[str] = []
    if settings.chat.urls and not outage.was_told("chat"):
        what = "schedule is not running" if stopped else "run failed"
        said += chat.notify(settings.chat, f"{outage.day}: the stadf {what}", problem)
        if len(said) < len(settings.chat.urls):
            outage.mark_told("chat")
    notice = partial(
        failure_message, outage.day, problem, settings.email, home=settings.home, stopped=stopped
    )
    if not directly:
        with suppress(StoreError, InputError, OSError):
            return said + _through_outbox(settings, outage, notice)
    # The database is out of reach, so this notice cannot wait in it.
    return said if outage.was_told("mail") else said + _directly(settings, outage, notice)


def _through_outbox(settings: Settings, outage: Outage, notice: Notice) -> list[str]:
    with open_database(settings, "write", wait=False) as database:
        with database.begin() as connection:
            message_id = outbox.message_id(connection, outage.name)
            if not (outage.was_told("mail") or outbox.is_queued(connection, message_id)):
                outbox.queue(connection, outage.name, notice(message_id), kind="failure", day=outage.day)
        delivery = deliver(database, settings)
    outage.mark_told("mail")
    return [*delivery.done, *delivery.troubles]


def _directly(settings: Settings, outage: Outage, notice: Notice) -> list[str]:
    message = notice(f"<{outage.name}.{uuid4().hex}@stadf.invalid>")
    said = []
    if settings.email.host:
        try:
            refused = _send_patiently(message.as_bytes(), settings.email)
        except smtp.MailError as error:
            said.append(f"The failure notice could not be mailed. {error}")
        else:
            outage.mark_told("mail")
            missed = [f"The mail server refused {who} ({why.reason})." for who, why in refused.items()]
            return ["Mailed a failure notice.", *missed]
    with suppress(OSError):
        path = write_whole(outbox_file(settings, outage.name), message.as_bytes())
        said.append(f"The failure notice is in {path}")
    return said


def _send_patiently(raw: bytes, email: Email) -> dict[str, smtp.Refusal]:
    for seconds in waits(email):
        try:
            return smtp.send(raw, email.recipients, email)
        except smtp.MailError as error:
            if error.cure != "time":
                raise
            wait_to_retry(str(error), seconds)
    return smtp.send(raw, email.recipients, email)
