"""`stadf status`."""

from collections import Counter
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from stadf.errors import StadfError
from stadf.report.text.formats import counted, names, one_line

from .options import Home, Json
from .terminal import print_table

if TYPE_CHECKING:
    from stadf.queries.health import Health


def status(*, json: Json = False, home: Home = None) -> int:
    """Show last runs, freshness, open alerts and unsent mail; exit 1 if the night is missing or failed."""
    from stadf.job.run.error_boundary import guarded
    from stadf.queries.as_json import to_json, to_plain
    from stadf.queries.health import read_health
    from stadf.report.text.health import trouble_in_words
    from stadf.settings import load_settings
    from stadf.store.db.connection import migrate_database

    try:
        settings = load_settings(home)
        with guarded(settings):
            migrate_database(settings)
            health = read_health(settings, datetime.now(UTC))
    except StadfError as error:
        # A monitor needs an answer most of all when the database is down.
        if json:
            print(to_json({"ok": False, "problem": str(error), "trouble": "unreadable"}, indent=2))
        raise
    if json:
        verdict = {"ok": health.trouble is None, "problem": trouble_in_words(health) or None}
        print(to_json(verdict | to_plain(health), indent=2))
    else:
        _print_health(health)
    return 1 if health.trouble else 0


def _print_health(health: "Health") -> None:
    from stadf.queries.health import RECENT
    from stadf.report.text.health import run_problem, trouble_in_words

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
    trading = health.trading
    stale = [f"{one_line(asset.name)} ({asset.last_price or 'no prices'})" for asset in health.behind]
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
    for state, posts in (("Waiting", health.unposted), ("Given up lately", health.dropped_posts)):
        for (channel, problem), count in Counter((post.channel, post.problem) for post in posts).items():
            print(f"{state}: {counted(count, f'{channel} message')}. {one_line(problem or 'Not tried yet.')}")


def _utc(moment: datetime) -> str:
    # SQLite drops the zone of a time, and we store only UTC.
    return f"{moment.astimezone(UTC) if moment.tzinfo else moment:%Y-%m-%d %H:%M}"
