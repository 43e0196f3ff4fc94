"""What `stadf serve` does between nights."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import httpx
from cronsim import CronSim

from stadf.errors import SettingsError, StadfError
from stadf.job.run.error_boundary import explained
from stadf.notify.failures import announce_failure, announce_killed_nights
from stadf.notify.incidents import has_open_incident, resolve_incidents
from stadf.notify.outbox_retry import Retrier
from stadf.queries.health import GRACE, read_health
from stadf.redaction import redact
from stadf.report.text.health import trouble_in_words
from stadf.settings import Settings, load_settings
from stadf.store.db.connection import open_database

from ..prefect_server.start import PrefectError
from .deployments import Deployments

log = logging.getLogger(__name__)

_CHECK_EVERY = timedelta(minutes=5)


class Upkeep:
    """Starts a missed night, retries the outbox, and announces a night that hangs or never begins."""

    def __init__(self, settings: Settings, deployments: Deployments, say: Callable[[str], object]) -> None:
        """Make this before the runner starts, while every unfinished run is an earlier `serve`'s orphan."""
        self._settings, self._deployments, self._say = settings, deployments, say
        self._orphans = deployments.unfinished_runs()
        self._retrier = Retrier()
        self._started = self._last_check = datetime.now(UTC)

    def start(self) -> None:
        now = datetime.now(UTC)
        self._mark_orphans_crashed()
        self._say_all(announce_killed_nights(self._settings))
        imminent = next(CronSim(self._settings.schedule.cron, now)) - now <= timedelta(minutes=1)
        # Unlike `status`, this gives no grace to a night whose time passed while nothing was serving.
        if read_health(self._settings, now, grace=timedelta(0)).trouble and not imminent:
            self._say("The last night is missing or failed, so one starts now.")
            self._deployments.start_night()

    def tick(self, now: datetime) -> None:
        """Raises PrefectError if no night will run again. Any other trouble is left for the next tick."""
        for chore in (
            self._reload_settings,
            self._mark_orphans_crashed,
            lambda: self._retry_outbox(now),
            lambda: self._check_schedule(now),
        ):
            try:
                chore()
            except PrefectError:
                raise
            except (StadfError, httpx.HTTPError) as error:
                # A night that meets the same trouble announces it.
                log.info("Between nights: %s", redact(str(error), self._settings))
            except Exception as error:
                log.error("Between nights: %s", explained(error, self._settings))

    def _reload_settings(self) -> None:
        """Unsent mail gets a corrected password this way. The schedule stays as it was registered."""
        with suppress(SettingsError):
            fresh = load_settings(self._settings.home)
            self._settings = fresh.model_copy(update={"schedule": self._settings.schedule})

    def _mark_orphans_crashed(self) -> None:
        if not self._orphans:
            return
        with open_database(self._settings, "read") as database:
            # A run can outlive the `serve` that started it, and then records its own end.
            if database.is_busy():
                return
        for run in self._orphans & self._deployments.unfinished_runs():
            self._deployments.mark_crashed(run)
            self._say(f"The run {run} was cut off when `stadf serve` last stopped, and is marked as crashed.")
        self._orphans = set()

    def _retry_outbox(self, now: datetime) -> None:
        lines, report_sent = self._retrier.retry(self._settings, now)
        self._say_all(lines)
        if report_sent and read_health(self._settings, now).failed:
            # It finds its work done, and so only records that and sends the heartbeat.
            self._deployments.start_night()

    def _check_schedule(self, now: datetime) -> None:
        if abs(now - self._last_check) < _CHECK_EVERY:
            return
        self._last_check = now
        self._deployments.verify()
        resolve_incidents(self._settings.home, "schedule")
        if now - self._started > GRACE:
            health = read_health(self._settings, now)
            # A night that failed has said so itself; one that hangs or never began has not.
            if health.trouble and not (health.failed or has_open_incident(self._settings.home, health.due)):
                self._say_all(announce_failure(self._settings, health.due, trouble_in_words(health)))

    def _say_all(self, lines: list[str]) -> None:
        for line in lines:
            self._say(line)
