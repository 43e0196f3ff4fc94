"""Could the job run tonight?"""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from functools import partial

from stadf.atomic_write import write_whole
from stadf.commands.check_books import Caution, book_checks
from stadf.errors import StadfError
from stadf.job.run.error_boundary import guarded
from stadf.market.exchanges import BANS_FILE, probe
from stadf.model.audience import FIRM, Audience, addressed_to
from stadf.notify import chat
from stadf.notify.mail import smtp
from stadf.notify.mail.errors import recipients_error
from stadf.notify.mail.mime import TRIAL_SUBJECT, TRIAL_TEXT, trial_message
from stadf.notify.mail.sender import outbox_file
from stadf.notify.webhooks.endpoint import post_trial
from stadf.settings import Settings
from stadf.settings.webhooks import Webhook
from stadf.store.assets import list_assets
from stadf.store.db.connection import open_database

Check = Callable[[], str | None]


def run_checks(
    settings: Settings, more: Mapping[str, Check], *, send: bool = False
) -> Iterator[tuple[str, str | StadfError]]:
    """Try each thing a night depends on; one failure does not hide the next. Only `send` sends anything."""
    checks: list[tuple[str, Check]] = [
        ("home", partial(_check_home, settings)),
        ("database", partial(_check_database, settings)),
        *(
            (source.exchange, partial(probe, source, settings.home / BANS_FILE))
            for source in settings.sources
        ),
        *book_checks(settings),
        ("mail", partial(_send_mail, settings) if send else partial(smtp.probe, settings.email)),
        ("chat", partial(_check_chat, settings, FIRM, send=send)),
        *_readers_checks(settings, send=send),
        *((f"webhook {hook.name}", partial(_check_webhook, hook, send=send)) for hook in settings.webhooks),
        *more.items(),
    ]
    for name, check in checks:
        try:
            with guarded(settings):
                found = check()
        except StadfError as error:
            yield name, error
        else:
            if found:
                yield name, found


def _readers_checks(settings: Settings, *, send: bool) -> Iterator[tuple[str, Check]]:
    for book in settings.books:
        own = addressed_to(settings, Audience.of(book.name))
        if own.email.host and not book.recipients:
            yield f"mail of {book.name}", lambda: Caution("it has no recipients, so only the firm is mailed")
        elif own.email.host and send:
            yield f"mail of {book.name}", partial(_send_mail, own)
        yield f"chat of {book.name}", partial(_check_chat, settings, Audience.of(book.name), send=send)


def _check_home(settings: Settings) -> None:
    for folder in (settings.home / "reports", settings.home / "outbox"):
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        try:
            tempfile.TemporaryFile(dir=nearest).close()
        except OSError as error:
            raise StadfError(
                f"Nothing can be written in {nearest} ({error.strerror}). Make it a folder that this user "
                "may write in."
            ) from None


def _check_database(settings: Settings) -> str:
    with open_database(settings, "create") as database:
        engine = database.check_engine()
        with database.begin() as connection:
            held = f"{database.name} is up to date and holds {len(list_assets(connection)):,} assets"
    return f"{held}. It runs on {engine}, and its lock keeps a second run out"


def _send_mail(settings: Settings) -> str:
    """Past the outbox, so that the verdict is this server's, now, and nothing is left to arrive later."""
    email, name = settings.email, f"test-{datetime.now(UTC):%Y-%m-%d-%H%M%S}"
    message = trial_message(email, name)
    if not email.host:
        path = write_whole(outbox_file(settings, name), message.as_bytes())
        return f"no mail server is set, so the test message is in {path}"
    refused = smtp.send(message.as_bytes(), email.recipients, email)
    sent = f'mailed "{TRIAL_SUBJECT}" to {", ".join(who for who in email.recipients if who not in refused)}'
    if refused:
        raise StadfError(f"{recipients_error(refused, email)} It {sent}.")
    return sent


def _check_chat(settings: Settings, audience: Audience, *, send: bool) -> str | None:
    own = addressed_to(settings, audience).chat
    if not own.urls:
        return None
    if not send:
        return chat.probe(own, audience)
    if problems := chat.notify(own, TRIAL_SUBJECT, TRIAL_TEXT, audience):
        raise StadfError(" ".join(problems))
    return "each address took a test notice"


def _check_webhook(webhook: Webhook, *, send: bool) -> str:
    books = f"the books {', '.join(webhook.books)}" if webhook.books else "no book"
    scope = f"it gets {books}, {'with' if webhook.amounts else 'without'} amounts"
    if not send:
        return f"{scope}; --send posts a test event"
    post_trial(webhook)
    return f"it took a test event; {scope}"
