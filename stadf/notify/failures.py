"""Make sure that a failure is never silent: announce it once, in chat and by mail, by whatever still works.

Each `announce_*` function returns lines for the operator that say what was done.
"""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from email.message import EmailMessage
from pathlib import Path
from uuid import uuid4

from stadf.atomic_write import write_whole
from stadf.errors import InputError, SettingsError, StadfError, StoreError
from stadf.model.audience import Audience, addressed_to, audiences
from stadf.model.closed_days import yesterday
from stadf.notify import chat
from stadf.notify.incidents import CHANNELS, Channel, Incident, has_open_incident, resolve_incidents
from stadf.notify.mail import smtp
from stadf.notify.mail.mime import failure_message
from stadf.notify.mail.sender import outbox_file
from stadf.notify.outbox import send_pending
from stadf.notify.retry import with_retries
from stadf.queries.health import read_health
from stadf.settings import Settings, load_settings
from stadf.settings.recover_contacts import salvage_settings
from stadf.store import outbox
from stadf.store.db.connection import migrate_database, open_database

log = logging.getLogger(__name__)

# The cause may name another book, or a coin that only another holds.
_FOR_A_BOOK = "This book is not being watched until the fault is mended. The firm's risk team has the cause."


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
    what = "schedule is not running" if stopped else "run failed"
    notices = [
        _Notice(
            audience=audience,
            settings=addressed_to(settings, audience),
            incident=incident,
            title=f"{incident.day}: the stadf {what}",
            problem=problem if audience.is_firm else _FOR_A_BOOK,
            stopped=stopped,
        )
        for audience in audiences(settings)
    ]
    if not directly:
        with suppress(StoreError, InputError, OSError):
            return _send_through_outbox(settings, incident, notices)
    # The database is out of reach, so these notices cannot wait in it.
    has_chat = any(notice.settings.chat.urls for notice in notices)
    lines = _send_directly(incident, "chat", notices) if has_chat else []
    return lines + _send_directly(incident, "mail", notices)


@dataclass(frozen=True, kw_only=True)
class _Notice:
    """What one audience is told of an incident. `settings` are addressed to that audience."""

    audience: Audience
    settings: Settings
    incident: Incident
    title: str
    problem: str
    stopped: bool

    @property
    def name(self) -> str:
        return self.incident.notice_name + outbox.name_suffix(self.audience)

    @property
    def is_mailed(self) -> bool:
        return self.audience.is_firm or bool(self.settings.email.recipients)

    def compose(self, message_id: str) -> EmailMessage:
        day, email, home = self.incident.day, self.settings.email, self.settings.home
        return failure_message(day, self.problem, email, message_id, home, stopped=self.stopped)


def _send_through_outbox(settings: Settings, incident: Incident, notices: list[_Notice]) -> list[str]:
    day = incident.day
    with open_database(settings, "write", wait=False) as database:
        with database.begin() as connection:
            for notice in notices:
                name, audience = notice.name, notice.audience
                if not incident.was_announced("chat"):
                    chat.queue_notice(
                        connection,
                        settings,
                        notice.title,
                        notice.problem,
                        day=day,
                        audience=audience,
                        name=name,
                    )
                if notice.is_mailed and not (
                    incident.was_announced("mail") or outbox.is_queued(connection, name)
                ):
                    outbox.queue(connection, name, notice.compose, kind="failure", day=day, audience=audience)
        delivery = send_pending(database, settings, CHANNELS)
    for channel in CHANNELS:
        incident.mark_announced(channel)
    return [*delivery.notes, *delivery.problems]


def _send_directly(incident: Incident, channel: Channel, notices: list[_Notice]) -> list[str]:
    """Until the firm's notice gets through, each start tries again, so the books are told only then."""
    if incident.was_announced(channel):
        return []
    send = _mail_directly if channel == "mail" else _chat_directly
    got_through, lines = send(notices[0])
    if got_through:
        incident.mark_announced(channel)
        lines += [line for notice in notices[1:] for line in send(notice)[1]]
    return lines


def _chat_directly(notice: _Notice) -> tuple[bool, list[str]]:
    problems = chat.notify(notice.settings.chat, notice.title, notice.problem, notice.audience)
    return not problems or len(problems) < len(notice.settings.chat.urls), problems


def _mail_directly(notice: _Notice) -> tuple[bool, list[str]]:
    if not notice.is_mailed:
        return True, []
    email, lines = notice.settings.email, []
    raw = notice.compose(f"<{notice.name}.{uuid4().hex}@stadf.invalid>").as_bytes()
    if email.host:
        try:
            refused = with_retries(lambda: smtp.send(raw, email.recipients, email), email)
        except smtp.MailError as error:
            lines.append(f"The failure notice could not be mailed. {error}")
        else:
            missed = [f"The mail server refused {who} ({why.reason})." for who, why in refused.items()]
            return True, ["Mailed a failure notice.", *missed]
    with suppress(OSError):
        lines.append(
            f"The failure notice is in {write_whole(outbox_file(notice.settings, notice.name), raw)}"
        )
    return False, lines
