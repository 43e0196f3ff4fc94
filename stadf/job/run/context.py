"""One open run: what every stage works with. It holds secrets, so it is never a task's input or result."""

import threading
from dataclasses import dataclass, field

from stadf.job.compute.workers import Workers
from stadf.job.run.progress import Progress
from stadf.job.run.summary import Summary
from stadf.settings import Settings
from stadf.store.db.connection import Database
from stadf.store.db.series_keys import Config


@dataclass(frozen=True)
class RunContext:
    """`only` names a backfill's assets. A run that `decides` replaces the universe of its days.

    `quiet` keeps an old day from the readers, and `insists` mails a day though they have it already.
    """

    settings: Settings
    database: Database
    config: Config
    summary: Summary
    workers: Workers
    progress: Progress
    only: tuple[str, ...] | None = None
    decides: bool = False
    quiet: bool = False
    insists: bool = False
    stopping: threading.Event = field(default_factory=threading.Event)
