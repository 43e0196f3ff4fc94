"""The commands of the record."""

from datetime import date
from typing import Annotated

from cyclopts import Parameter

from stadf.errors import InputError
from stadf.report.text.formats import one_line, printable

from .options import Day, First, Home, Json, Last
from .terminal import print_table, warn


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


def messages(
    message_id: Annotated[str | None, Parameter(name="ID")] = None,
    /,
    *,
    first: First = None,
    last: Last = None,
    book: str | None = None,
    html: bool = False,
    json: Json = False,
    home: Home = None,
) -> int:
    """List the mails that were sent, or show one as it was sent.

    Parameters
    ----------
    message_id
        The mail to show. With --json, it comes with its holdings, risk figures and settings.
    book
        List only this book's mails.
    html
        Write the mail's HTML in place of its text.
    """
    from stadf.commands.messages import open_message, recent_messages
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import ordered_span
    from stadf.queries.as_json import to_json
    from stadf.report.text.messages import NO_TEXT, heading_of, sent_when
    from stadf.settings import load_settings

    span, settings = ordered_span(first or date.min, last or date.max), load_settings(home)
    if html and (json or message_id is None):
        raise InputError("--html shows one mail. Give its id, and leave out --json.")
    if message_id is None:
        with guarded(settings):
            page = recent_messages(settings, span, book)
        if json:
            print(to_json(page.items, indent=2))
        else:
            rows = [(line.id, sent_when(line), line.subject) for line in page.items]
            print_table(("Id", "Sent", "Subject"), rows, text_columns=3)
        if page.next:
            warn("There are older ones. Choose days with --from and --to, or use `stadf export messages`.")
        return 0
    with guarded(settings):
        message = open_message(settings, message_id)
    if json:
        print(to_json(message, indent=2))
    elif html and message.html is None:
        raise InputError(NO_TEXT)
    else:
        text = f"{heading_of(message.line)}\n\n{NO_TEXT if message.text is None else message.text}"
        print(printable(message.html or "" if html else text))
    return 0


def review(*, first: First, last: Last, book: str | None = None, home: Home = None) -> int:
    """Write one printable page of a period, for a committee or an auditor, and print its path.

    Parameters
    ----------
    book
        Show only what this book's readers may see; by default every book.
    """
    from stadf.commands.review import write_review
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import ordered_span
    from stadf.settings import load_settings

    period, settings = ordered_span(first or date.min, last or date.max), load_settings(home)
    with guarded(settings):
        print(write_review(settings, period, book))
    return 0
