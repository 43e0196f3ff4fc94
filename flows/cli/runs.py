"""The commands that run the job or show its report."""

import os
import shlex
import sys
from datetime import date, timedelta
from typing import Annotated

from cyclopts import Parameter

from .options import Assets, Day, Home, Last
from .print_summary import show
from .terminal import showing_progress


def demo(*, home: Home = None) -> int:
    """Run a night offline on a simulated market, in a home of its own."""
    from stadf.commands.demo import HISTORY_DAYS, demo_home, demo_link, demo_market
    from stadf.commands.history import write_history
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import yesterday
    from stadf.model.spans import Span
    from stadf.settings import find_home, load_settings

    from ..launch import launcher

    folder, day = demo_home(find_home(home), chosen=home is not None), yesterday()
    # The demo must never reach the user's database or readers.
    for name in [name for name in os.environ if name.upper().startswith("STADF_")]:
        if name != "STADF_CACHE_DIR":
            del os.environ[name]
    with demo_market(folder, day), showing_progress() as progress:
        settings = load_settings(folder)
        with guarded(settings), launcher(settings, progress, own_server=True) as launch:
            launch.backfill(day - timedelta(HISTORY_DAYS), day - timedelta(1), ())
            summary = launch.night(day)
            write_history(settings, (), Span(date.min, day), progress)
            link = demo_link(settings)
    status = show(summary)
    # After `make demo`, the command is not on the path.
    program = sys.argv[0] if sys.argv[0].endswith("stadf") else "stadf"
    print(f"\nTo see its desk, run:\n  {shlex.join([program, 'desk', '--home', str(folder)])}")
    print(f"Then open this link, which signs you in once:\n  {link}")
    return status


def run(*, as_of: Annotated[date | None, Day] = None, send: bool = False, home: Home = None) -> int:
    """Run the night: fetch prices, judge every day since the last night, and mail the report.

    Parameters
    ----------
    as_of
        The last closed UTC day to include; by default yesterday.
    send
        Mail the day even if it is older than the latest night, or was mailed before.
    """
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import closed_day
    from stadf.notify.failures import load_or_announce

    from ..launch import launcher

    day = closed_day(as_of)
    settings = load_or_announce(home)
    with guarded(settings), showing_progress() as progress, launcher(settings, progress) as launch:
        summary = launch.night(day, send=send)
    return show(summary)


def backfill(
    *,
    first: Annotated[date, Day, Parameter(name="--from", help="The first day, as YYYY-MM-DD.")],
    last: Last = None,
    assets: Assets = (),
    home: Home = None,
) -> int:
    """Fetch and judge past days, up to yesterday by default. Skips finished work; sends no mail."""
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import closed_span
    from stadf.settings import load_settings

    from ..launch import launcher

    span = closed_span(first, last)
    settings = load_settings(home)
    with guarded(settings), showing_progress() as progress, launcher(settings, progress) as launch:
        summary = launch.backfill(span.first, span.last, assets)
    return show(summary)


def report(
    *,
    as_of: Annotated[date | None, Day] = None,
    send: bool = False,
    book: str | None = None,
    home: Home = None,
) -> int:
    """Render a stored day again.

    Parameters
    ----------
    as_of
        The day; by default the latest that is stored.
    send
        Mail it too.
    book
        Only this book's report, for its own readers.
    """
    from stadf.commands.report import report_again
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        return show(report_again(settings, as_of, send=send, book=book), work=False)
