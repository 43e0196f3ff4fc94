"""Make sure that a night is never silent: failure notices and the heartbeat."""

import hashlib
from contextlib import suppress
from datetime import date
from email.message import EmailMessage
from pathlib import Path

import httpx

from stadf.errors import InputError, SettingsError, StadfError, StoreError
from stadf.job.days import yesterday
from stadf.job.disk import write_whole
from stadf.job.mailing import deliver, outbox_file
from stadf.report import chat, smtp
from stadf.report.message import failure_message
from stadf.settings import Settings, load_settings
from stadf.settings.load import salvage_settings
from stadf.store import outbox
from stadf.store.database import open_database


def load_or_announce(home: Path | str | None) -> Settings:
    """A slip in the settings must not silence the night, as long as the mail settings still read."""
    try:
        return load_settings(home)
    except SettingsError as error:
        if (settings := salvage_settings(home)) and (settings.email.host or settings.chat.urls):
            announce_failure(settings, yesterday(), str(error), directly=True)
        raise


def announce_failure(settings: Settings, day: date, problem: str, *, directly: bool = False) -> list[str]:
    """Tell the readers that the night failed, by whatever still works. Returns what was done."""
    name = f"{day}-failure-{hashlib.sha256(problem.encode()).hexdigest()[:8]}"
    said = chat.notify(settings.chat, f"{day}: the stadf run failed", problem)
    if not directly:
        with suppress(StoreError, InputError, OSError):
            return said + _through_outbox(settings, day, problem, name)
    # The database is out of reach, so this notice cannot wait in it.
    message = _notice(settings, day, problem, f"<{name}.direct@stadf.invalid>")
    if settings.email.host:
        try:
            smtp.send(message.as_bytes(), settings.email.recipients, settings.email)
            return [*said, "Mailed a failure notice."]
        except smtp.MailError as error:
            said.append(f"The failure notice could not be mailed. {error}")
    with suppress(OSError):
        path = write_whole(outbox_file(settings, message["Message-ID"]), message.as_bytes())
        said.append(f"The failure notice is in {path}")
    return said


def _through_outbox(settings: Settings, day: date, problem: str, name: str) -> list[str]:
    impatient = settings.model_copy(
        update={"compute": settings.compute.model_copy(update={"lock_timeout": 0})}
    )
    with open_database(impatient, "write") as database:
        with database.begin() as connection:
            message_id = outbox.message_id(connection, name)
            if not outbox.is_queued(connection, message_id):
                message = _notice(settings, day, problem, message_id)
                outbox.queue(
                    connection, message_id, "failure", day, str(message["Subject"]), message.as_bytes()
                )
        delivery = deliver(database, settings)
    return list(dict.fromkeys([*delivery.done, *delivery.problems, *delivery.stuck.values()]))


def _notice(settings: Settings, day: date, problem: str, message_id: str) -> EmailMessage:
    try:
        return failure_message(day, problem, settings.email, message_id, settings.home)
    except StadfError:
        return failure_message(day, problem, settings.email, message_id, None)


def send_heartbeat(settings: Settings) -> str | None:
    """Tell the outside monitor that the night is done. Returns a problem, if there is one."""
    if not settings.heartbeat_url:
        return None
    cause = ""
    for _ in range(3):
        try:
            reply = httpx.get(settings.heartbeat_url.get_secret_value(), timeout=10, follow_redirects=True)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            # Its message would quote the address, which is the secret.
            cause = type(error).__name__
            continue
        if reply.is_success:
            return None
        cause = f"HTTP {reply.status_code}"
    return f"The heartbeat was not accepted ({cause}). Check heartbeat_url."
