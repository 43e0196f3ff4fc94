"""One night: catch up to the day, report it, and say so if that fails."""

from datetime import date

from stadf.errors import StadfError
from stadf.job.compute.runner import Runner
from stadf.job.pipeline import compute_verdicts, publish_and_deliver
from stadf.job.run.context import RunContext
from stadf.job.run.error_boundary import guarded
from stadf.job.run.progress import Progress
from stadf.job.run.run_log import recorded_run
from stadf.job.run.summary import Summary
from stadf.market.exchanges import check_exchanges
from stadf.model.closed_days import closed_day
from stadf.model.spans import Span
from stadf.notify.failures import announce_failure
from stadf.notify.mail.smtp import MailError
from stadf.settings import Settings
from stadf.store.db.connection import open_database
from stadf.store.runs import first_missed_day, last_night


def run_night(
    settings: Settings, as_of: date | None, runner: Runner, progress: Progress, *, send: bool = False
) -> Summary:
    """Run one night. It raises only StadfError, and notifies the readers before it does.

    For a day before the latest night, nobody is notified of anything unless `send` is set.
    """
    day, silent = closed_day(as_of), False
    try:
        with guarded(settings):
            check_exchanges(settings.sources)
            with open_database(settings, "write", progress.waiting_for_lock) as database:
                with database.begin() as connection:
                    summary = Summary(Span(first_missed_day(connection, day), day))
                    latest = last_night(connection, finished=True)
                is_old = latest is not None and day < latest.last_day
                silent = is_old and not send
                with recorded_run(database, settings, "nightly", summary) as config:
                    run = RunContext(
                        settings=settings,
                        database=database,
                        config=config,
                        workers=runner,
                        progress=progress,
                        span=summary.span,
                        summary=summary,
                        is_latest=not is_old,
                        silent=silent,
                        resend=send,
                    )
                    publish_and_deliver(run, runner, compute_verdicts(run, runner))
            return summary
    except MailError:
        # Chat has been told, and no notice would get through by mail.
        raise
    except StadfError as error:
        for line in () if silent else announce_failure(settings, day, str(error)):
            progress.say(line)
        raise
