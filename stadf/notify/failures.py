"""Make sure that a failure is never silent: announce it once, in chat and by mail, by whatever still works.

Each `announce_*` function returns lines for the operator that say what was done.
"""

import logging
import re
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from uuid import uuid4

from stadf.atomic_write import write_whole
from stadf.errors import InputError, SettingsError, StadfError, StoreError
from stadf.model.closed_days import yesterday
from stadf.notify import chat
from stadf.notify.incidents import Incident, has_open_incident, resolve_incidents
from stadf.notify.mail import smtp
from stadf.notify.mail.mime import failure_message
from stadf.notify.outbox import outbox_file, send_pending
from stadf.notify.retry import with_retries
from stadf.queries.health import read_health
from stadf.settings import Settings, load_settings
from stadf.settings.recover_contacts import salvage_settings
from stadf.store import outbox
from stadf.store.db.connection import migrate_database, open_database

log = logging.getLogger(__name__)


def load_or_announce(home: Path | str | None, *, stopped: bool = False) -> Settings:
    """Load the settings. If they are broken, announce that to any contacts that can be read, and raise."""
    try:
        settings = load_settings(home)
    except SettingsError as error:
        salvaged = salvage_settings(home)
        if salvaged.email.host or salvaged.chat.urls:
            incident = Incident(salvaged.home, yesterday(), "settings", str(error))
            for line in announce_incident(salvaged, incident, str(error), stopped=stopped, directly=True):
                log.info("%s", line)
        raise
    resolve_incidents(settings.home, "settings")
    return settings


def announce_failure(settings: Settings, day: date, problem: str, *, directly: bool = False) -> list[str]:
    """Announce that the night of `day` failed."""
    # A count or a time that differs from one attempt to the next does not make another cause.
    incident = Incident(settings.home, day, "night", re.sub(r"\d+", "0", problem))
    return announce_incident(settings, incident, problem, directly=directly)


def announce_killed_nights(settings: Settings, *, on_two_days: bool = False) -> list[str]:
    """Announce that the last two nights were killed, which they could not do themselves.

    One killed night needs no notice, since the next mends it. `on_two_days` ignores two attempts at one day.
    """
    day = yesterday()
    with suppress(StadfError):
        migrate_database(settings)
        health = read_health(settings, datetime.now(UTC))
        if not health.dying or (on_two_days and health.runs[0].last_day == health.runs[1].last_day):
            return []
        if not has_open_incident(settings.home, day):
            problem = (
                "The last two nights' processes were stopped before they finished, perhaps for lack of "
                "memory. Another night is starting; if no report follows, check the machine's log."
            )
            return announce_failure(settings, day, problem)
    return []


def announce_incident(
    settings: Settings, incident: Incident, problem: str, *, stopped: bool = False, directly: bool = False
) -> list[str]:
    """Send the notice on each channel that has not had it yet.

    `stopped` says that the schedule is not running. `directly` mails it without opening the database.
    """
    lines: list[str] = []
    if settings.chat.urls and not incident.was_announced("chat"):
        what = "schedule is not running" if stopped else "run failed"
        lines += chat.notify(settings.chat, f"{incident.day}: the stadf {what}", problem)
        if len(lines) < len(settings.chat.urls):
            incident.mark_announced("chat")
    compose = partial(
        failure_message, incident.day, problem, settings.email, home=settings.home, stopped=stopped
    )
    if not directly:
        with suppress(StoreError, InputError, OSError):
            return lines + _mail_through_outbox(settings, incident, compose)
    # The database is out of reach, so this notice cannot wait in it.
    return lines if incident.was_announced("mail") else lines + _mail_directly(settings, incident, compose)


def _mail_through_outbox(settings: Settings, incident: Incident, compose: outbox.Compose) -> list[str]:
    name = incident.notice_name
    with open_database(settings, "write", wait=False) as database:
        with database.begin() as connection:
            if not (incident.was_announced("mail") or outbox.is_queued(connection, name)):
                outbox.queue(connection, name, compose, kind="failure", day=incident.day)
        delivery = send_pending(database, settings)
    incident.mark_announced("mail")
    return [*delivery.notes, *delivery.problems]


def _mail_directly(settings: Settings, incident: Incident, compose: outbox.Compose) -> list[str]:
    email, name, lines = settings.email, incident.notice_name, []
    raw = compose(f"<{name}.{uuid4().hex}@stadf.invalid>").as_bytes()
    if email.host:
        try:
            refused = with_retries(lambda: smtp.send(raw, email.recipients, email), email)
        except smtp.MailError as error:
            lines.append(f"The failure notice could not be mailed. {error}")
        else:
            incident.mark_announced("mail")
            missed = [f"The mail server refused {who} ({why.reason})." for who, why in refused.items()]
            return ["Mailed a failure notice.", *missed]
    with suppress(OSError):
        lines.append(f"The failure notice is in {write_whole(outbox_file(settings, name), raw)}")
    return lines
