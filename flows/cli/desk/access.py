"""`stadf access`."""

from typing import Annotated

from cyclopts import App, Parameter

from stadf.report.text.formats import counted, one_line

from ..options import Home
from ..terminal import print_table, warn

access = App(help="Give, list and take away access to the desk.")


@access.command(name="add", sort_key=0)
def add_reader(
    who: str,
    /,
    *,
    books: Annotated[tuple[str, ...], Parameter(name="--book")] = (),
    read_only: bool = False,
    home: Home = None,
) -> int:
    """Make a token for a person or a program, and print it on the last line. It replaces any that they had.

    Parameters
    ----------
    who
        The name under which their decisions are recorded.
    books
        A book that they may see. Repeat it for several; by default every book.
    read_only
        They may record no decision.
    """
    from stadf.access.grants import add_access, is_recipient
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        token, replaced = add_access(settings, who, books, read_only=read_only)
    if replaced:
        warn(f"The earlier token of {who} no longer works, and its sessions have ended.")
    if (books or read_only) and is_recipient(settings, who):
        warn(f"{who} is also a recipient, and a link by mail lets them see and decide on all that it shows.")
    rights = "read" if read_only else "read and decide on"
    print(one_line(f"{who} may {rights} {', '.join(books) or 'every book'}."))
    print(f"This is their token, which cannot be shown again:\n{token}")
    return 0


@access.command(name="list", sort_key=1)
def list_readers(*, home: Home = None) -> int:
    """Show who may sign in, and to which books."""
    from stadf.access.grants import list_access
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        lines = list_access(settings)
    rows = [
        (
            reader.name,
            "every book" if reader.audience.is_firm else ", ".join(sorted(reader.audience.books or ["none"])),
            "read" if reader.read_only else "read and decide",
            f"a token of {since:%Y-%m-%d}" if since else "mail, as a recipient",
            sessions,
        )
        for reader, since, sessions in lines
    ]
    if rows:
        print_table(("Who", "Books", "May", "Signs in by", "Sessions"), rows, text_columns=4)
    else:
        print("Nobody may sign in yet. Make a token with `stadf access add WHO`, or set email.recipients.")
    return 0


@access.command(name="revoke", sort_key=2)
def revoke_reader(who: str, /, *, home: Home = None) -> int:
    """End somebody's token, sign-in links and sessions at once. Their decisions stay.

    Parameters
    ----------
    who
        The name or address that `stadf access list` shows.
    """
    from stadf.access.grants import is_recipient, revoke_access
    from stadf.job.run.error_boundary import guarded
    from stadf.settings import load_settings

    settings = load_settings(home)
    with guarded(settings):
        ended = revoke_access(settings, who)
    tokens, sessions = counted(ended["token"], "token"), counted(ended["session"], "session")
    print(one_line(f"Revoked {tokens} and {sessions} of {who}."))
    if is_recipient(settings, who):
        warn(f"{who} can still ask for a new link. To stop that, take them off the settings' recipients.")
    return 0
