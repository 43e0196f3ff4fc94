"""Is the job alive?"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from cronsim import CronSim

from stadf.model.records import Alert
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.assets import Asset, list_assets
from stadf.store.db.connection import open_database
from stadf.store.runs import CRASH_PROBLEM, Run, future_day, last_night, latest_runs
from stadf.store.settings_sets import find_config
from stadf.store.verdicts import open_alerts

# A night is missing once it is this much past its scheduled time.
GRACE = timedelta(hours=2)
# Mail that will never arrive is listed for this long.
RECENT = timedelta(days=7)


@dataclass(frozen=True)
class Health:
    """`trouble` is set when the last night is missing or failed.

    `failed`: the night that is due, or a later one, ran and failed. `dying`: the last two runs were nights
    that were killed. `future` is a day that was run before it had closed, by a wrong clock.
    """

    due: date
    trouble: str | None
    has_run: bool
    runs: list[Run]
    watched: list[Asset]
    alerts: list[tuple[str, Alert]]
    unsent: list[outbox.Letter]
    undelivered: list[outbox.Letter]
    failed: bool
    dying: bool
    future: date | None


def due_day(cron: str, now: datetime, grace: timedelta = GRACE) -> date:
    """The latest day that the schedule should have covered by now."""
    return next(CronSim(cron, now - grace, reverse=True)).date() - timedelta(1)


def read_health(settings: Settings, now: datetime, grace: timedelta = GRACE) -> Health:
    with open_database(settings, "read") as database:
        busy = database.is_busy()
        with database.begin() as connection:
            runs, night = latest_runs(connection, 5), last_night(connection, today=now.date())
            finished = last_night(connection, finished=True, today=now.date())
            future = future_day(connection, now.date())
            watched = {asset.id: asset for asset in list_assets(connection).values() if asset.watched}
            config = find_config(connection, settings.method) or (runs[0].config_id if runs else 0)
            alerts = open_alerts(connection, config, settings.analysis.windows)
            unsent = outbox.unsent(connection)
            undelivered = outbox.undelivered(connection, now - RECENT, now + GRACE)
    if not busy:
        runs = [_as_dead(run) for run in runs]
        night = night and _as_dead(night)
    due = due_day(settings.schedule.cron, now, grace)
    named = sorted((watched[asset_id].name, alert) for asset_id, alert in alerts if asset_id in watched)
    return Health(
        due,
        _trouble(night, finished, due),
        night is not None,
        runs,
        list(watched.values()),
        named,
        unsent,
        undelivered,
        failed=night is not None and night.state == "failed" and night.last_day >= due,
        dying=[(run.kind, run.state) for run in runs[:2]] == [("nightly", "crashed")] * 2,
        future=future,
    )


def _as_dead(run: Run) -> Run:
    if run.state != "running":
        return run
    return run._replace(state="crashed", problem=CRASH_PROBLEM)


def _trouble(night: Run | None, finished: Run | None, due: date) -> str | None:
    if night is None:
        return "No night has run yet. Start one with `stadf run`."
    if night.state in ("failed", "crashed"):
        return f"The night of {night.last_day} failed. {night.problem} `stadf run` tries again."
    if finished and finished.last_day >= due:
        return None
    if night.state == "running":
        return f"The night of {due} is overdue: its run is still going. If it makes no progress, stop it."
    return (
        f"The night of {due} is missing; the last one was {night.last_day}. "
        "`stadf run` catches up. Check the scheduler."
    )
