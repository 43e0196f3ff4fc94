"""`stadf report`: write the page of a stored day again, and mail a copy if asked."""

from dataclasses import replace
from datetime import date

from stadf.errors import InputError
from stadf.job.run.summary import Summary
from stadf.job.stages.publish import page_path, queue_report, write_pages
from stadf.model.closed_days import yesterday
from stadf.model.spans import Span, holds
from stadf.notify.outbox import send_report
from stadf.queries.night import load_night
from stadf.settings import Settings
from stadf.store.db.connection import migrate_database, open_database
from stadf.store.holdings import load_book
from stadf.store.market import counts_by_day
from stadf.store.settings_sets import find_config
from stadf.store.universe import load_universe


def report_again(settings: Settings, day: date | None, *, send: bool) -> Summary:
    """Render any stored day, by default the latest."""
    migrate_database(settings)
    with open_database(settings, "read") as database, database.begin() as connection:
        days = counts_by_day(connection, find_config(connection, settings.method))
        if not days:
            raise InputError("No day has been scored yet. Start with `stadf run` or `stadf backfill`.")
        recorded = load_universe(connection).recorded
        day = day or max(days, key=lambda stored: (stored <= yesterday(), holds(recorded, stored), stored))
        if day not in days:
            raise InputError(
                f"{day} has not been scored; the stored days run from {min(days)} to {max(days)}. "
                f"Score it with `stadf backfill --from {day} --to {day}`."
            )
        night = load_night(connection, days[day][0], day, settings.analysis.windows)
        night = replace(night, book=load_book(connection, day))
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
