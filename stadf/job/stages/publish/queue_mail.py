"""Decide whether an audience is mailed, record what it was told, and queue its mail and chat notice."""

from datetime import date
from functools import partial

from sqlalchemy import Connection

from stadf.job.run.context import RunContext
from stadf.job.run.summary import Summary
from stadf.job.stages.publish.basis import basis_of
from stadf.job.stages.read_holdings import origin_of, read_book_files
from stadf.model.audience import Audience, addressed_to
from stadf.model.night import Night
from stadf.notify import chat
from stadf.notify.mail.mime import report_message
from stadf.report.nightly.render import Rendered
from stadf.rules.changes import reason_to_mail, snapshot_of
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.books.nights import load_origin
from stadf.store.reports import record_report, reports_of


def queue_if_due(connection: Connection, run: RunContext, night: Night, rendered: Rendered) -> str | None:
    """Record the report, and queue its mail if there is a reason to. Returns that reason."""
    audience = night.audience
    issued = reports_of(connection, night.day, audience)
    if night.revision < len(issued):
        if run.resend:
            queue_report(connection, run.settings, night, rendered, revision=None)
            return "asked for"
        _say(
            run.summary,
            audience,
            "This day was reported already, with the same verdicts, so there is no new mail.",
        )
        return None
    last = outbox.last_queued(connection, audience)
    reason = reason_to_mail(
        night,
        "always" if run.resend else addressed_to(run.settings, audience).email.send,
        first=night.first,
        correcting=any(report.mailed for report in issued),
        recovered=last is not None and last[1] == "failure",
    )
    if reason is None:
        _say(run.summary, audience, 'Nothing changed and email.send is "changes", so there is no mail.')
    else:
        queue_report(connection, run.settings, night, rendered, revision=night.revision)
        title, text = rendered.subject, rendered.summary
        chat.queue_notice(
            connection, run.settings, title, text, day=night.day, kind="report", audience=audience
        )
    snapshot = snapshot_of(
        night.day, night.assets, night.market, night.events, night.stakes, night.books, night.limit_episodes
    )
    record_report(connection, snapshot, night.revision, audience, mailed=reason is not None)
    return reason


def queue_report(
    connection: Connection, settings: Settings, night: Night, rendered: Rendered, *, revision: int | None
) -> None:
    """Without a `revision`, the mail is a copy of a report that was asked for again."""
    audience, email = night.audience, addressed_to(settings, night.audience).email
    if email.host and not email.recipients:
        return
    name = f"{night.day}-report" + (f"-revision-{revision}" if revision else "")
    if revision is None:
        last = outbox.last_queued(connection, audience)
        name += f"-copy-{last[0] + 1 if last else 1}"
    name += outbox.name_suffix(audience)
    compose, basis = partial(report_message, rendered, email), basis_of(night, settings)
    outbox.queue(
        connection,
        name,
        compose,
        kind="report",
        day=night.day,
        revision=revision,
        audience=audience,
        basis=basis,
    )


def foreign_books(connection: Connection, settings: Settings, day: date) -> dict[Audience, str]:
    """The audiences that may not be mailed a stored day, because its book was another fund's, and why."""
    refused = {}
    for file in read_book_files(settings, day):
        stored = load_origin(connection, file.book.name, day)
        if stored and stored.is_foreign_to(origin_of(settings, file)):
            audience = Audience.of(file.book.name if settings.books else None)
            refused[audience] = (
                f"The report of {day} was not mailed{f' to {audience.book}' if audience.book else ''}: its "
                "holdings were read from another file, for other recipients. Give each fund its own "
                "[[books]] in stadf.toml, or run the latest night again to read this file."
            )
    return refused


def _say(summary: Summary, audience: Audience, line: str) -> None:
    summary.mail.append(line if audience.is_firm else f"{audience.book}: {line}")
