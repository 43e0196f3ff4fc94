"""`stadf ack`."""

from datetime import date
from typing import Annotated

from cyclopts import Parameter

from stadf.report.text.formats import one_line

from ..options import Day, Home
from ..terminal import warn


def ack(
    episode_id: Annotated[str, Parameter(name="ID")],
    /,
    *,
    by: str,
    decision: Annotated[str, Parameter(allow_leading_hyphen=True)],
    book: str | None = None,
    until: Annotated[date | None, Day] = None,
    home: Home = None,
) -> int:
    """Record a decision on an episode, which keeps it quiet in the mail until something changes.

    Parameters
    ----------
    episode_id
        The episode's id, such as alert-k3f7qa. Give a coin in its place to see that coin's open ones.
    by
        Who decided.
    decision
        What was decided, in at most 2,000 characters. It cannot be changed: to correct it, record another.
    book
        The book that it is for; by default the whole firm.
    until
        The last day on which it keeps the episode quiet, as YYYY-MM-DD.
    """
    from stadf.commands.ack import acknowledge
    from stadf.job.run.error_boundary import guarded
    from stadf.report.text.decisions import episode_title, for_whom, in_force
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        life = acknowledge(settings, episode_id, by=by, text=decision, book=book, until=until)
    line, made = life.line, life.decisions[-1]
    print(f"Recorded on {line.id}, {episode_title(line)}, for {for_whom(made)}.")
    for each in life.decisions:
        print(f"  {each.at:%Y-%m-%d %H:%M} UTC, {each.by}, for {for_whom(each)}: {one_line(each.decision)}")
    if life.withdrawn:
        warn("This episode is withdrawn: under today's prices and settings it no longer stands.")
    elif line.closed:
        warn(f"This episode ended on {line.closed}, so the decision changes no mail.")
    else:
        print(in_force(made))
    return 0
