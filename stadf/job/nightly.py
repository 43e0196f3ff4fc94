"""One night: catch up to the day, report it, and say so if that fails."""

from datetime import date

from stadf.errors import StadfError
from stadf.job.audit import audited
from stadf.job.days import closed_day
from stadf.job.guard import guarded
from stadf.job.notices import announce_failure, send_heartbeat
from stadf.job.progress import Progress
from stadf.job.publish import publish_night, send_mail
from stadf.job.runner import Runner
from stadf.job.summary import Summary
from stadf.job.update import fetch_and_score
from stadf.market.exchanges import check_exchanges
from stadf.report import chat
from stadf.report.smtp import MailError
from stadf.settings import Settings
from stadf.store.database import open_database
from stadf.store.runs import first_missed_day
from stadf.watch.jobs import Span


def run_night(settings: Settings, as_of: date | None, runner: Runner, progress: Progress) -> Summary:
    """Raises only StadfError, and only after the readers have been told."""
    day = closed_day(as_of)
    try:
        with guarded(settings):
            return _night(settings, day, runner, progress)
    except MailError as error:
        # A second mail would only queue behind the first.
        for line in chat.notify(settings.chat, f"{day}: the stadf report could not be mailed", str(error)):
            progress.say(line)
        raise
    except StadfError as error:
        for line in announce_failure(settings, day, str(error)):
            progress.say(line)
        raise


def _night(settings: Settings, day: date, runner: Runner, progress: Progress) -> Summary:
    check_exchanges(settings.sources)
    with open_database(settings, "write", progress.waiting_for_lock) as database:
        with database.begin() as connection:
            summary = Summary(Span(first_missed_day(connection, day), day))
        with audited(database, settings, "nightly", summary) as config:
            fetch_and_score(database, settings, config, summary, None, runner, progress)
            progress.start("Writing the report")
            runner.stage("write the report", lambda: publish_night(database, settings, config, summary))
            if summary.night and all(entry.result.close is None for entry in summary.night.assets):
                summary.problems.append(f"No asset has a close for {day}. Check the sources, or --as-of.")
            runner.stage("send the mail", lambda: send_mail(database, settings, summary))
            if problem := send_heartbeat(settings):
                summary.problems.append(problem)
    return summary
