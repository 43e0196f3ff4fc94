"""The order of the publish stage's steps."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from stadf.errors import InputError, StoreError
from stadf.job.run.context import RunContext
from stadf.job.run.summary import Summary
from stadf.job.stages.judge import Judgement
from stadf.job.stages.publish.assess_risk import assess_risk
from stadf.job.stages.publish.move_books import move_books
from stadf.job.stages.publish.pages import PageWriter, page_path
from stadf.job.stages.publish.queue_mail import foreign_books, queue_if_due
from stadf.job.stages.publish.value_books import value_books
from stadf.job.stages.read_holdings import log_without_words
from stadf.model.audience import Audience, audiences
from stadf.model.night import Night
from stadf.queries.night import load_nights
from stadf.report.nightly.render import Rendered
from stadf.report.nightly.wording import word_night
from stadf.report.text.formats import counted
from stadf.store.books.nights import is_past


@dataclass(frozen=True, kw_only=True)
class PublishedReport:
    """One audience's report. `mailed` says why a message was queued, if one was."""

    audience: Audience
    page: Path
    mailed: str | None


@dataclass(frozen=True, kw_only=True)
class Published:
    """What the deliver stage needs. The firm's report comes first."""

    day: date
    assets: int
    reports: tuple[PublishedReport, ...]

    def __str__(self) -> str:
        firm, *books = self.reports
        mail = f"mailed ({firm.mailed})" if firm.mailed else "no new mail"
        others = f", {sum(bool(one.mailed) for one in books)} of {counted(len(books), 'book')} mailed"
        return f"{counted(self.assets, 'asset')}, {mail}{others if books else ''}"


def publish(run: RunContext, judgement: Judgement) -> Published:
    """Write each page, and queue each mail unless its readers have it already or want only changes."""
    settings, summary, day = run.settings, run.summary, judgement.span.last
    run.progress.start("Writing the report")
    assess_risk(run, day, move_books(run, value_books(run, day)))
    with run.database.begin() as connection:
        firm, *books = load_nights(
            connection, run.config.id, day, settings.analysis.windows, audiences(settings)
        )
        pages = PageWriter(connection, settings, run.config.id)
        refused = foreign_books(connection, settings, day) if run.resend and is_past(connection, day) else {}
    if all(entry.result.close is None for entry in firm.assets):
        summary.problems.append(f"No asset has a close for {day}. Check the sources, or --as-of.")
    if run.silent:
        summary.mail.append("This day is older than the latest night, so nobody is mailed. --send mails it.")
    summary.problems += refused.values()
    reports = [_publish_night(run, firm, pages, mail=firm.audience not in refused)]
    for night in books:
        try:
            reports.append(_publish_night(run, night, pages, mail=night.audience not in refused))
        except StoreError:
            raise
        except Exception as error:
            summary.problems.append(_book_failed(night.audience, error))
    return Published(day=day, assets=len(firm.assets), reports=tuple(reports))


def note_report(summary: Summary, night: Night, rendered: Rendered, page: Path) -> None:
    """Keep what the terminal shows of a report."""
    summary.night, summary.report = word_night(night), page
    summary.subject, summary.digest = rendered.subject, rendered.summary


def _publish_night(run: RunContext, night: Night, pages: PageWriter, *, mail: bool) -> PublishedReport:
    settings, summary, audience = run.settings, run.summary, night.audience
    try:
        rendered = pages.write(night, settings.home)
    except InputError as error:
        if (problem := f"{error} The built-in templates were used instead.") not in summary.problems:
            summary.problems.append(problem)
        rendered = pages.write(night, None)
    page, reason = page_path(settings, night.day, audience), None
    if audience.is_firm:
        note_report(summary, night, rendered, page)
    if mail and not run.silent:
        with run.database.begin() as connection:
            reason = queue_if_due(connection, run, night, rendered)
    return PublishedReport(audience=audience, page=page, mailed=reason)


def _book_failed(audience: Audience, error: Exception) -> str:
    failed = f"The report of the book {audience.book} could not be made"
    if isinstance(error, OSError):
        return f"{failed} ({error.strerror}). Check reports/books/{audience.book}, and run the night again."
    log_without_words(f"Reporting {audience.book}", error)
    return f"{failed} ({type(error).__name__}). This is a fault in stadf: please report it, with the log."
