"""`stadf report`: write the pages of a stored day again, and mail copies if asked."""

from datetime import date

from stadf.job.run.summary import Summary
from stadf.job.stages.publish.pages import PageWriter, page_path
from stadf.job.stages.publish.queue_mail import foreign_books, queue_report
from stadf.job.stages.publish.stage import note_report
from stadf.model.audience import Audience, audiences, book_named
from stadf.model.spans import Span
from stadf.notify.outbox import send_report
from stadf.queries.night import choose_day, load_nights
from stadf.report.text.not_stored import explaining_not_stored
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database
from stadf.store.settings_sets import find_config


def report_again(settings: Settings, day: date | None, *, send: bool, book: str | None = None) -> Summary:
    """Render any stored day, by default the latest, for every audience or for one book's readers."""
    readers = audiences(settings)
    if book is not None:
        name = book_named(settings, book).name
        readers = [Audience.of(name if settings.books else None)]
    migrate_database(settings)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        config_id, day = choose_day(connection, settings, day)
        nights = load_nights(connection, config_id, day, settings.analysis.windows, readers)
        pages = PageWriter(connection, settings, find_config(connection, settings.method))
        refused = foreign_books(connection, settings, day) if send else {}
    reports = [(night, pages.write(night, settings.home)) for night in nights]
    summary, page = Summary(Span(day, day), len(nights[0].assets)), page_path(settings, day, readers[0])
    note_report(summary, *reports[0], page)
    summary.problems += [refused[audience] for audience in readers if audience in refused]
    if send and (due := [report for report in reports if report[0].audience not in refused]):
        with open_database(settings, "write") as database:
            for night, rendered in due:
                with database.begin() as connection:
                    queue_report(connection, settings, night, rendered, revision=None)
            delivery = send_report(database, settings, day, page, readers[0])
        summary.mail += delivery.notes
        summary.problems += delivery.problems
    return summary
