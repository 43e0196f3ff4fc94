"""The health of the job: its last runs, the freshness of its prices, and its unsent mail."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from enum import StrEnum

from cronsim import CronSim
from sqlalchemy import Connection

from stadf.model.audience import FIRM, Audience
from stadf.model.episodes import ALERT, EpisodeState
from stadf.queries.private_assets import hidden_assets
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.assets import Asset, list_assets
from stadf.store.db.connection import Database, open_database
from stadf.store.episodes import open_episodes
from stadf.store.runs import Run, future_day, last_night, latest_runs
from stadf.store.settings_sets import find_config

# A night is missing once it is this much past its scheduled time.
GRACE = timedelta(hours=2)
# Mail that will never arrive is listed for this long.
RECENT = timedelta(days=7)
_POSTED: tuple[outbox.Channel, ...] = ("chat", "webhook")


class Trouble(StrEnum):
    """Why the night that is due is not done. An overdue one is still running."""

    NEVER_RAN = "never-ran"
    FAILED = "failed"
    OVERDUE = "overdue"
    MISSING = "missing"


@dataclass(frozen=True, kw_only=True)
class Freshness:
    """`trouble` is set when the last night is missing or failed."""

    due: date
    trouble: Trouble | None
    last_night: Run | None


@dataclass(frozen=True, kw_only=True)
class Health(Freshness):
    """The freshness, with the runs, prices and messages behind it.

    `failed`: the night that is due, or a later one, ran and failed. `dying`: the last two runs were nights
    that were killed. `future` is a day that was run before it had closed, by a wrong clock.
    """

    runs: list[Run]
    watched: list[Asset]
    alerts: list[tuple[str, EpisodeState]]
    unsent: list[outbox.QueuedMessage]
    undelivered: list[outbox.QueuedMessage]
    # The same for chat notices and webhook events.
    unposted: list[outbox.QueuedMessage]
    dropped_posts: list[outbox.QueuedMessage]
    failed: bool
    dying: bool
    future: date | None

    @property
    def trading(self) -> list[Asset]:
        """The watched assets of which prices are expected."""
        return [asset for asset in self.watched if asset.life == "listed"]

    @property
    def behind(self) -> list[Asset]:
        """Those of `trading` that have no close for the night that is due."""
        return [asset for asset in self.trading if not asset.last_price or asset.last_price < self.due]


def due_day(cron: str, now: datetime, grace: timedelta = GRACE) -> date:
    """The latest day that the schedule should have covered by now."""
    return next(CronSim(cron, now - grace, reverse=True)).date() - timedelta(1)


def read_health(settings: Settings, now: datetime, grace: timedelta = GRACE) -> Health:
    with open_database(settings, "read") as database:
        dead = dead_runs(database)
        with database.begin() as connection:
            return load_health(connection, settings, now, dead, grace=grace)


def load_freshness(
    connection: Connection,
    settings: Settings,
    now: datetime,
    dead: set[int],
    audience: Audience = FIRM,
    grace: timedelta = GRACE,
) -> Freshness:
    """`dead` is what `dead_runs` gave before this transaction began."""
    night, due = last_night(connection, today=now.date()), due_day(settings.schedule.cron, now, grace)
    night = night and _with_state(night, dead)
    trouble = _trouble(night, last_night(connection, finished=True, today=now.date()), due)
    return Freshness(due=due, trouble=trouble, last_night=night and _seen_by(audience, night))


def load_health(
    connection: Connection,
    settings: Settings,
    now: datetime,
    dead: set[int],
    audience: Audience = FIRM,
    grace: timedelta = GRACE,
) -> Health:
    fresh = load_freshness(connection, settings, now, dead, audience, grace)
    night, due = fresh.last_night, fresh.due
    runs = [_seen_by(audience, _with_state(run, dead)) for run in latest_runs(connection, 5)]
    future = future_day(connection, now.date())
    watched = {asset.id: asset for asset in list_assets(connection).values() if asset.watched}
    config = find_config(connection, settings.method) or (runs[0].config_id if runs else 0)
    episodes = open_episodes(connection, [config], settings.analysis.windows)
    unsent = outbox.unsent(connection)
    undelivered = outbox.undelivered(connection, now - RECENT, now + GRACE)
    unposted = [one for channel in _POSTED for one in outbox.unsent(connection, channel)]
    dropped = [
        one
        for channel in _POSTED
        for one in outbox.undelivered(connection, now - RECENT, now + GRACE, channel)
    ]
    named = [
        (asset.name, episode)
        for asset in watched.values()
        for episode in sorted(episodes.get(asset.id, ()), key=lambda episode: episode.window or 0)
        if episode.kind == ALERT
    ]
    health = Health(
        due=due,
        trouble=fresh.trouble,
        last_night=night,
        runs=runs,
        watched=list(watched.values()),
        alerts=named,
        unsent=unsent,
        undelivered=undelivered,
        unposted=unposted,
        dropped_posts=dropped,
        failed=night is not None and night.state == "failed" and night.last_day >= due,
        dying=[(run.kind, run.state) for run in runs[:2]] == [("nightly", "crashed")] * 2,
        future=future,
    )
    return health if audience.is_firm else _as_seen(connection, health, audience)


def _as_seen(connection: Connection, health: Health, audience: Audience) -> Health:
    """A book's readers see their own messages and coins alone."""
    hidden = set(hidden_assets(connection, audience).values())

    def own(messages: list[outbox.QueuedMessage]) -> list[outbox.QueuedMessage]:
        return [one for one in messages if audience.sees(one.audience) and one.channel != "webhook"]

    return replace(
        health,
        watched=[asset for asset in health.watched if asset.name not in hidden],
        alerts=[(name, alert) for name, alert in health.alerts if name not in hidden],
        unsent=own(health.unsent),
        undelivered=own(health.undelivered),
        unposted=own(health.unposted),
        dropped_posts=own(health.dropped_posts),
    )


def _seen_by(audience: Audience, run: Run) -> Run:
    """A book's readers see nothing that another book may have caused."""
    if audience.is_firm:
        return run
    state = "done" if run.state == "partial" else run.state
    return run._replace(state=state, assets=None, scored=None, problem=None)


def dead_runs(database: Database) -> set[int]:
    """Runs that are marked as running while nobody holds the writer's lock were killed."""
    with database.begin() as connection:
        # Each run marks the unfinished ones before it as crashed, so only the latest can be running.
        running = {run.id for run in latest_runs(connection, 1) if run.state == "running"}
    return running if running and not database.is_busy() else set()


def _with_state(run: Run, dead: set[int]) -> Run:
    return run._replace(state="crashed") if run.state == "running" and run.id in dead else run


def _trouble(night: Run | None, finished: Run | None, due: date) -> Trouble | None:
    if night is None:
        return Trouble.NEVER_RAN
    if night.state in ("failed", "crashed"):
        return Trouble.FAILED
    if finished and finished.last_day >= due:
        return None
    return Trouble.OVERDUE if night.state == "running" else Trouble.MISSING
