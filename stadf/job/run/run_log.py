"""Record each run in the `runs` table, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from stadf.errors import StoreError
from stadf.job.run.error_boundary import explained
from stadf.job.run.summary import Summary
from stadf.settings import Settings
from stadf.store.db.connection import Database
from stadf.store.db.series_keys import Config
from stadf.store.runs import Kind, State, finish_run, redate_run, start_run
from stadf.store.settings_sets import add_config


@contextmanager
def recorded_run(database: Database, settings: Settings, kind: Kind, summary: Summary) -> Iterator[Config]:
    """Record the run's start and its end. Yields the ids of the settings in use."""
    with database.begin() as connection:
        config = add_config(connection, settings.method)
        run = start_run(connection, kind, summary.span, config.id)

    def finish(state: State, problem: str | None) -> None:
        with database.begin() as connection:
            redate_run(connection, run, summary.span)
            finish_run(connection, run, state, problem, summary.assets, summary.scored)

    try:
        yield config
    except BaseException as error:
        problem = explained(error, settings) if isinstance(error, Exception) else "The run was interrupted."
        # If the database is what failed, the next run marks this one as crashed.
        with suppress(StoreError):
            finish("failed", str(problem))
        raise
    finish("partial" if summary.problems else "done", "\n".join(summary.problems) or None)
