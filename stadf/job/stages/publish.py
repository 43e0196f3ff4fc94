"""The publish stage: render a stored day, write its page and the index, and queue its mail."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from stadf.atomic_write import write_whole
from stadf.errors import InputError
from stadf.job.run.context import RunContext
from stadf.job.run.summary import Summary
from stadf.job.stages.judge import Judgement
from stadf.job.stages.read_holdings import book_for_night
from stadf.model.night import DayCount, Night
from stadf.notify.mail.mime import report_message
from stadf.queries.night import load_night
from stadf.report.nightly.render import Rendered, render_index, render_night
from stadf.report.nightly.wording import word_night
from stadf.report.text.formats import counted
from stadf.rules.changes import reason_to_mail, snapshot_of
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.market import counts_by_day
from stadf.store.reports import record_report, reports_of

Days = dict[date, tuple[int, DayCount]]


@dataclass(frozen=True, kw_only=True)
class Published:
    """What the deliver stage needs. `mailed` says why a message was queued, if one was."""

    day: date
    assets: int
    page: Path
    subject: str
    chat_text: str
    mailed: str | None
    chat_pending: bool

    def __str__(self) -> str:
        mail = f"mailed ({self.mailed})" if self.mailed else "no new mail"
        return f"{counted(self.assets, 'asset')}, {mail}"


def publish(run: RunContext, judgement: Judgement) -> Published:
    """Write the page, and queue the mail unless the readers have it already or want only changes."""
    settings, summary, day = run.settings, run.summary, judgement.span.last
    run.progress.start("Writing the report")
    with run.database.begin() as connection:
        night = load_night(connection, run.config.id, day, settings.analysis.windows)
        night = replace(night, book=book_for_night(connection, settings, day))
        days = counts_by_day(connection, run.config.id)
    if night.book and night.book.problem:
        summary.problems.append(f"The holdings could not be read. {night.book.problem}")
    try:
        rendered = write_pages(night, days, settings, settings.home, summary)
    except InputError as error:
        summary.problems.append(f"{error} The built-in templates were used instead.")
        rendered = write_pages(night, days, settings, None, summary)
    if all(entry.result.close is None for entry in night.assets):
        summary.problems.append(f"No asset has a close for {day}. Check the sources, or --as-of.")
    if run.silent:
        summary.mail.append("This day is older than the latest night, so nobody is mailed. --send mails it.")
        reason, chat_pending = None, False
    else:
        with run.database.begin() as connection:
            reason = _queue_if_due(connection, run, night, rendered)
            chat_pending = reports_of(connection, day)[-1].chat_pending
    return Published(
        day=day,
        assets=len(night.assets),
        page=page_path(settings, day),
        subject=rendered.subject,
        chat_text=rendered.summary,
        mailed=reason,
        chat_pending=chat_pending,
    )


def _queue_if_due(connection: Connection, run: RunContext, night: Night, rendered: Rendered) -> str | None:
    """Record the report, and queue its mail if there is a reason to. Returns that reason."""
    issued = reports_of(connection, night.day)
    if night.revision < len(issued):
        if run.resend:
            queue_report(connection, run.settings, night.day, rendered, revision=None)
            return "asked for"
        run.summary.mail.append(
            "This day was reported already, with the same verdicts, so there is no new mail."
        )
        return None
    last = outbox.last_queued(connection)
    reason = reason_to_mail(
        night,
        "always" if run.resend else run.settings.email.send,
        first=night.first,
        correcting=any(report.mailed for report in issued),
        recovered=last is not None and last[1] == "failure",
    )
    snapshot = snapshot_of(night.day, night.assets, night.market, night.events, night.stakes)
    record_report(connection, snapshot, night.revision, mailed=reason is not None)
    if reason is None:
        run.summary.mail.append('Nothing changed and email.send is "changes", so there is no mail.')
    else:
        queue_report(connection, run.settings, night.day, rendered, revision=night.revision)
    return reason


def page_path(settings: Settings, day: date) -> Path:
    return settings.home / "reports" / f"{day}.html"


def write_pages(
    night: Night, days: Days, settings: Settings, overrides: Path | None, summary: Summary
) -> Rendered:
    """Write the night's page and the index, and note on `summary` what the terminal shows of them."""
    night = word_night(night)
    rendered = render_night(night, overrides)
    folder = settings.home / "reports"
    summary.night, summary.subject, summary.digest = night, rendered.subject, rendered.summary
    summary.report = write_whole(page_path(settings, night.day), rendered.page.encode())
    written = {path.stem for path in folder.glob("*.html")}
    listed = [count for day, (_, count) in sorted(days.items()) if str(day) in written]
    write_whole(folder / "index.html", render_index(listed, overrides, "history" in written).encode())
    return rendered


def queue_report(
    connection: Connection, settings: Settings, day: date, rendered: Rendered, *, revision: int | None
) -> None:
    """Without a `revision`, the mail is a copy of a report that was asked for again."""
    name = f"{day}-report" + (f"-revision-{revision}" if revision else "")
    if revision is None:
        last = outbox.last_queued(connection)
        name += f"-copy-{last[0] + 1 if last else 1}"
    compose = partial(report_message, rendered, settings.email)
    outbox.queue(connection, name, compose, kind="report", day=day, revision=revision)
