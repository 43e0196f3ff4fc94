"""The operator's commands."""

from datetime import UTC, datetime
from importlib.resources import files

from stadf.errors import InputError, StadfError
from stadf.report.text.formats import counted, names, one_line

from .options import Home
from .terminal import print_table, showing_progress


def init(*, home: Home = None) -> int:
    """Write a commented settings file into the home folder."""
    from stadf.settings import FILE_NAME, find_home

    path = find_home(home) / FILE_NAME
    if path.exists():
        raise InputError(f"{path} exists already and was left as it is. Edit it, or move it away first.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(files("stadf.settings").joinpath("example.toml").read_bytes())
    print(f"Wrote {path}\nEdit it, then try it with `stadf check`.")
    return 0


def check(*, send: bool = False, home: Home = None) -> int:
    """Try the settings, the database, each exchange, the mail server and the chat addresses.

    Parameters
    ----------
    send
        Send a test message to every recipient and chat address. Without it, nothing is sent.
    """
    from stadf.commands.check import Check, run_checks
    from stadf.settings import load_settings

    from ..prefect_server.start import check_configured_server, configured_url

    settings = load_settings(home)
    more: dict[str, Check] = {"prefect": check_configured_server} if configured_url() else {}
    status = 0
    for name, found in run_checks(settings, more, send=send):
        if isinstance(found, StadfError):
            status = max(status, found.exit_status)
        print(
            f"{'FAILED' if isinstance(found, StadfError) else 'ok':<7}{name}: {one_line(str(found))}",
            flush=True,
        )
    return status


def migrate(*, home: Home = None) -> int:
    """Bring the database to this release's schema, and do nothing else."""
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings
    from stadf.store.db.connection import migrate_database

    settings = load_settings(home)
    with guarded(settings), showing_progress() as progress:
        name = migrate_database(settings, progress.waiting_for_lock)
    print(f"The database {name} is up to date.")
    return 0


def status(*, home: Home = None) -> int:
    """Show last runs, freshness, open alerts and unsent mail; exit 1 if the night is missing or failed."""
    from stadf.job.run.error_boundary import guarded
    from stadf.queries.health import RECENT, read_health
    from stadf.report.text.health import run_problem, trouble_in_words
    from stadf.settings import load_settings
    from stadf.store.db.connection import migrate_database

    settings = load_settings(home)
    with guarded(settings):
        migrate_database(settings)
        health = read_health(settings, datetime.now(UTC))
    trouble = one_line(trouble_in_words(health))
    print(f"NOT OK: {trouble}" if trouble else "OK: the last night is done.", end="\n\n")
    if health.future:
        print(f"A run is dated {health.future}, which has not closed, and does not count. Check the clock.")
    if health.runs:
        rows = [
            (
                run.kind,
                run.first_day,
                run.last_day,
                run.state,
                _utc(run.started_at),
                run.assets or 0,
                run.scored or 0,
            )
            for run in health.runs
        ]
        print_table(("Run", "From", "To", "State", "Started (UTC)", "Assets", "Tested"), rows, text_columns=5)
        if problem := run_problem(health.runs[0]):
            print(f"The latest run's problems: {one_line(problem, 600)}")
    trading = [asset for asset in health.watched if asset.life == "listed"]
    stale = [
        f"{one_line(asset.name)} ({asset.last_price or 'no prices'})"
        for asset in trading
        if not asset.last_price or asset.last_price < health.due
    ]
    fresh = f"{len(trading) - len(stale):,} of {counted(len(trading), 'watched asset')}"
    print(f"Prices up to {health.due}: {fresh}." + (f" Behind: {names(stale, 10)}." if stale else ""))
    if idle := [
        f"{one_line(asset.name)} ({asset.life})" for asset in health.watched if asset.life != "listed"
    ]:
        print(f"No prices are expected of {names(idle, 10)}.")
    print(f"Open alerts: {len(health.alerts):,}.")
    for asset, alert in health.alerts:
        print(f"  {one_line(asset)} since {alert.opened} (window {alert.window})")
    print(f"Unsent mail: {len(health.unsent):,}.")
    for letter in health.unsent:
        print(f'  "{letter.subject}": {one_line(letter.problem or "not tried yet")}')
    if health.undelivered:
        print(f"Mail given up in the last {RECENT.days} days: {len(health.undelivered):,}.")
    for letter in health.undelivered:
        print(f'  "{letter.subject}": {one_line(letter.problem or "")}')
    return 1 if health.trouble else 0


def _utc(moment: datetime) -> str:
    # SQLite drops the zone of a time, and we store only UTC.
    return f"{moment.astimezone(UTC) if moment.tzinfo else moment:%Y-%m-%d %H:%M}"
