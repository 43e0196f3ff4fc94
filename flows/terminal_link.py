"""What a command shares with the flow that it starts. Parameters are stored, so this cannot be one."""

from concurrent.futures import Future
from contextvars import ContextVar
from dataclasses import dataclass, field

from stadf.job.run.progress import Progress
from stadf.job.run.summary import Summary


@dataclass(frozen=True)
class TerminalLink:
    progress: Progress
    # Set as soon as the job ends, so the command knows of it even if Prefect fails afterwards.
    outcome: Future[Summary] = field(default_factory=Future)


terminal_link: ContextVar[TerminalLink | None] = ContextVar("terminal_link", default=None)
