"""Make sure that a night is never silent: failure notices and the heartbeat.

Every run starts here, so what only a failure needs is imported when one happens.
"""

import logging
import re
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path

from stadf.errors import SettingsError, StadfError
from stadf.model.closed_days import yesterday
from stadf.notify.failure_markers import Outage, end_outages, was_announced
from stadf.settings import Settings, load_settings

log = logging.getLogger(__name__)


def load_or_announce(home: Path | str | None, *, stopped: bool = False) -> Settings:
    """A slip in the settings must not silence the night, as long as the mail settings can be made out.

    `stopped`: it keeps the schedule from running.
    """
    try:
        settings = load_settings(home)
    except SettingsError as error:
        from stadf.notify.failure_notice import tell
        from stadf.settings.recover_contacts import salvage_settings

        salvaged, day = salvage_settings(home), yesterday()
        if salvaged.email.host or salvaged.chat.urls:
            outage = Outage(salvaged.home, day, "settings", str(error))
            for line in tell(salvaged, outage, str(error), stopped=stopped, directly=True):
                log.info("%s", line)
        raise
    end_outages(settings.home, "settings")
    return settings


def announce_failure(settings: Settings, day: date, problem: str, *, directly: bool = False) -> list[str]:
    """Tell the readers that the night failed, by whatever still works. Returns what was done."""
    from stadf.notify.failure_notice import tell

    # A count or a time that differs from one attempt to the next does not make another cause.
    outage = Outage(settings.home, day, "night", re.sub(r"\d+", "0", problem))
    return tell(settings, outage, problem, directly=directly)


def announce_deaths(settings: Settings, *, on_two_days: bool = False) -> list[str]:
    """A killed night cannot tell anyone. The next one mends one such death, but two are a pattern.

    `on_two_days` spares the readers an operator's own attempts at one day.
    """
    from stadf.queries.health import read_health
    from stadf.store.db.connection import migrate_database

    day = yesterday()
    with suppress(StadfError):
        migrate_database(settings)
        health = read_health(settings, datetime.now(UTC))
        if not health.dying or (on_two_days and health.runs[0].last_day == health.runs[1].last_day):
            return []
        if not was_announced(settings.home, day):
            problem = (
                "The last two nights' processes were stopped before they finished, perhaps for lack of "
                "memory. Another night is starting; if no report follows, check the machine's log."
            )
            return announce_failure(settings, day, problem)
    return []


def send_heartbeat(settings: Settings) -> str | None:
    """Tell the outside monitor that the night is done. Returns a problem, if there is one."""
    if not settings.heartbeat_url:
        return None
    import httpx

    cause = ""
    for _ in range(3):
        if cause:
            log.warning("The heartbeat was not accepted (%s). Trying again at once.", cause)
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
