"""One open run: what every stage works with. It holds secrets, so it is never a task's input or result."""

import threading
from dataclasses import dataclass, field

from stadf.job.compute.workers import Workers
from stadf.job.run.progress import Progress
from stadf.job.run.summary import Summary
from stadf.model.spans import Span
from stadf.settings import Settings
from stadf.store.db.connection import Database
from stadf.store.db.series_keys import Config


@dataclass(frozen=True, kw_only=True)
class RunContext:
    settings: Settings
    database: Database
    config: Config
    workers: Workers
    progress: Progress
    # The days that were asked for.
    span: Span
    # Stages add their counts and problems here. What the next stage needs goes in their result.
    summary: Summary
    # The assets that a backfill is limited to.
    only: tuple[str, ...] | None = None
    # No later night has run, so this one replaces the universe of its days and records listing events.
    is_latest: bool = False
    # Write the page, but notify nobody.
    silent: bool = False
    # Mail the day even if the readers have it already.
    resend: bool = False
    # Set after Ctrl-C or an error, so that other threads stop too.
    stopping: threading.Event = field(default_factory=threading.Event)
