"""`stadf messages`."""

from datetime import date
from typing import Annotated

from cyclopts import Parameter

from stadf.errors import InputError
from stadf.report.text.formats import printable

from ..options import First, Home, Json, Last
from ..terminal import print_table, warn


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
