"""`stadf report`: write the page of a stored day again, and mail a copy if asked."""

from datetime import date

from stadf.job.run.summary import Summary
from stadf.job.stages.publish import page_path, queue_report, write_pages
from stadf.model.spans import Span
from stadf.notify.outbox import send_report
from stadf.queries.night import read_night
from stadf.report.text.not_stored import explaining_not_stored
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database
from stadf.store.market import counts_by_day
from stadf.store.settings_sets import find_config


def report_again(settings: Settings, day: date | None, *, send: bool) -> Summary:
    """Render any stored day, by default the latest."""
    migrate_database(settings)
    with explaining_not_stored(), open_database(settings, "read") as database, database.begin() as connection:
        night = read_night(connection, settings, day)
        days = counts_by_day(connection, find_config(connection, settings.method))
    day = night.day
    summary = Summary(Span(day, day), len(night.assets))
    rendered = write_pages(night, days, settings, settings.home, summary)
    if send:
        with open_database(settings, "write") as database:
            with database.begin() as connection:
                queue_report(connection, settings, day, rendered, revision=None)
            delivery = send_report(database, settings, day, page_path(settings, day))
        summary.mail += delivery.notes
        summary.problems += delivery.problems
    return summary
