"""Render a stored day, write its page and the index, and queue its mail."""

from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from stadf.errors import InputError
from stadf.job.disk import write_whole
from stadf.job.mailing import deliver
from stadf.job.summary import Summary
from stadf.report import chat
from stadf.report.message import report_message
from stadf.report.render import Rendered, render_index, render_night
from stadf.report.smtp import MailError
from stadf.settings import Settings
from stadf.store import outbox
from stadf.store.assets import find_config
from stadf.store.database import Database, open_database
from stadf.store.days import counts_by_day
from stadf.store.nights import load_night
from stadf.store.reports import last_mailed_before, record_report, reports_of
from stadf.watch.jobs import Span
from stadf.watch.news import reason_to_mail, verdicts
from stadf.watch.night import DayCount, Night

Days = dict[date, tuple[int, DayCount]]


def publish_night(database: Database, settings: Settings, config: int, summary: Summary) -> None:
    """Queue the report unless the readers have these verdicts already, or want only changes."""
    with database.begin() as connection:
        night = load_night(connection, config, summary.span.last, settings.analysis.windows)
        days = counts_by_day(connection, config)
    try:
        rendered = _write_pages(night, days, settings, settings.home, summary)
    except InputError as error:
        summary.problems.append(f"{error} The built-in templates were used instead.")
        rendered = _write_pages(night, days, settings, None, summary)
    told = verdicts(night.day, night.assets)
    with database.begin() as connection:
        issued = reports_of(connection, night.day)
        if night.revision < len(issued):
            summary.mail.append(
                "This day was reported already, with the same verdicts, so there is no new mail."
            )
            return
        last = outbox.last_queued(connection)
        correcting = any(report.mailed for report in issued)
        reason = reason_to_mail(
            night,
            settings.email.send,
            first=not correcting and last_mailed_before(connection, night.day) is None,
            correcting=correcting,
            recovered=last is not None and last[1] == "failure",
        )
        record_report(connection, told, night.revision, mailed=reason is not None)
        if reason is None:
            summary.mail.append('Nothing changed and email.send is "changes", so there is no mail.')
            return
        name = f"{night.day}-report" + (f"-revision-{night.revision}" if night.revision else "")
        _queue(connection, settings, night.day, rendered, name)
    summary.problems += chat.notify(settings.chat, rendered.subject, rendered.summary)


def report_again(settings: Settings, day: date | None, *, send: bool) -> Summary:
    """Render any stored day, by default the latest."""
    with open_database(settings, "read") as database, database.begin() as connection:
        days = counts_by_day(connection, find_config(connection, settings.method))
        if not days:
            raise InputError("No day has been scored yet. Start with `stadf run` or `stadf backfill`.")
        day = day or max(days)
        if day not in days:
            raise InputError(
                f"{day} has not been scored; the stored days run from {min(days)} to {max(days)}. "
                f"Score it with `stadf backfill --from {day} --to {day}`."
            )
        night = load_night(connection, days[day][0], day, settings.analysis.windows)
    summary = Summary(Span(day, day), len(night.assets))
    rendered = _write_pages(night, days, settings, settings.home, summary)
    if send:
        with open_database(settings, "write") as database:
            with database.begin() as connection:
                last = outbox.last_queued(connection)
                _queue(connection, settings, day, rendered, f"{day}-report-copy-{last[0] + 1 if last else 1}")
            send_mail(database, settings, summary)
    return summary


def send_mail(database: Database, settings: Settings, summary: Summary) -> None:
    """Fails if this day's report has reached nobody; an older message that is stuck is only a problem."""
    delivery = deliver(database, settings)
    summary.mail += delivery.done
    for message_id, problem in delivery.stuck.items():
        if message_id.startswith(f"<{summary.span.last}-report"):
            raise MailError(f"{problem} The report is at {summary.report}")
    summary.problems += dict.fromkeys([*delivery.problems, *delivery.stuck.values()])


def _write_pages(
    night: Night, days: Days, settings: Settings, overrides: Path | None, summary: Summary
) -> Rendered:
    rendered = render_night(night, overrides)
    folder = settings.home / "reports"
    summary.night, summary.subject, summary.digest = night, rendered.subject, rendered.summary
    summary.report = write_whole(folder / f"{night.day}.html", rendered.page.encode())
    written = {path.stem for path in folder.glob("*.html")}
    listed = [count for day, (_, count) in sorted(days.items()) if str(day) in written]
    write_whole(folder / "index.html", render_index(listed, overrides).encode())
    return rendered


def _queue(connection: Connection, settings: Settings, day: date, rendered: Rendered, name: str) -> None:
    message_id = outbox.message_id(connection, name)
    message = report_message(rendered, settings.email, message_id)
    outbox.queue(connection, message_id, "report", day, rendered.subject, message.as_bytes())
