"""`stadf history`."""

from datetime import date

from .options import Assets, First, Home, Last
from .terminal import showing_progress, warn


def history(*, assets: Assets = (), first: First = None, last: Last = None, home: Home = None) -> int:
    """Write a page of the stored past: the market, every alert and surge, and what followed each."""
    from stadf.commands.history import write_history
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import ordered_span
    from stadf.report.pages.history import caveats
    from stadf.report.text.formats import counted, names
    from stadf.settings import load_settings

    asked = ordered_span(first or date.min, last or date.max)
    settings = load_settings(home)
    with guarded(settings), showing_progress() as progress:
        page, past = write_history(settings, assets, asked, progress)
    for text, command in caveats(past):
        warn(f"{text} `{command}` fills that in.")
    if assets and past.left_out:
        warn(f"Left out, with no scored price on these days: {names(list(past.left_out), 5)}.")
    print(f"{counted(len(past.assets), 'asset')}, {past.span.first} to {past.span.last}.")
    print(f"Page: {page}")
    return 0
