"""Is the job alive, and could it run tonight?"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial

from cronsim import CronSim

from stadf.errors import StadfError
from stadf.job.guard import guarded
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.assets import Asset, find_config, list_assets
from stadf.store.database import open_database
from stadf.store.results import open_alerts
from stadf.store.runs import CRASH_PROBLEM, Run, last_night, latest_runs
from stadf.watch.records import Alert

# A night is missing once it is this much past its scheduled time.
GRACE = timedelta(hours=2)


@dataclass(frozen=True)
class Health:
    """`trouble` is set when the last night is missing or failed."""

    due: date
    trouble: str | None
    has_run: bool
    runs: list[Run]
    watched: list[Asset]
    alerts: list[tuple[str, Alert]]
    unsent: list[outbox.Letter]


def due_day(cron: str, now: datetime) -> date:
    """The latest day that the schedule should have covered by now."""
    return next(CronSim(cron, now - GRACE, reverse=True)).date() - timedelta(1)


def read_health(settings: Settings, now: datetime) -> Health:
    with open_database(settings, "read") as database:
        busy = database.is_busy()
        with database.begin() as connection:
            runs, night = latest_runs(connection, 5), last_night(connection)
            finished = last_night(connection, finished=True)
            watched = {asset.id: asset for asset in list_assets(connection).values() if asset.watched}
            config = find_config(connection, settings.method) or (runs[0].config_id if runs else 0)
            alerts = open_alerts(connection, config, settings.analysis.windows)
            unsent = outbox.unsent(connection)
    if not busy:
        runs = [_as_dead(run) for run in runs]
        night = night and _as_dead(night)
    due = due_day(settings.schedule.cron, now)
    named = sorted((watched[asset_id].name, alert) for asset_id, alert in alerts if asset_id in watched)
    return Health(
        due, _trouble(night, finished, due), night is not None, runs, list(watched.values()), named, unsent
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


def run_checks(
    settings: Settings, more: Mapping[str, Callable[[], str]]
) -> Iterator[tuple[str, str | StadfError]]:
    """Try each thing a night depends on. Nothing is sent, and one failure does not hide the next."""
    from stadf.market.exchanges import probe
    from stadf.report import smtp

    checks: list[tuple[str, Callable[[], str]]] = [
        ("database", partial(_check_database, settings)),
        *((source.exchange, partial(probe, source)) for source in settings.sources),
        ("mail", partial(smtp.probe, settings.email)),
        *more.items(),
    ]
    for name, check in checks:
        try:
            with guarded(settings):
                found = check()
        except StadfError as error:
            yield name, error
        else:
            yield name, found


def _check_database(settings: Settings) -> str:
    with open_database(settings, "create") as database, database.begin() as connection:
        return f"{database.name} is up to date and holds {len(list_assets(connection)):,} assets"
