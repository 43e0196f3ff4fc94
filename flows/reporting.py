"""What a flow run shows in Prefect: log lines and a summary artifact."""

import re
import time
from contextlib import suppress
from contextvars import ContextVar

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from stadf.job.progress import Progress
from stadf.job.summary import Summary

# The command line puts its display here. A flow's parameters are stored, so it cannot be one.
terminal: ContextVar[Progress | None] = ContextVar("terminal", default=None)

_LOG_EVERY_SECONDS = 30


class LogProgress(Progress):
    def __init__(self) -> None:
        self._log = get_run_logger()
        self._label, self._done, self._total, self._logged = "", 0, 0, 0.0

    def say(self, text: str) -> None:
        self._log.info("%s", text)

    def start(self, label: str, total: int | None = None) -> None:
        self._label, self._done, self._total, self._logged = label, 0, total or 0, time.monotonic()
        self.say(label)

    def advance(self, done: int = 1, *, more: int = 0) -> None:
        self._done += done
        self._total += more
        if time.monotonic() - self._logged > _LOG_EVERY_SECONDS:
            self._logged = time.monotonic()
            self.say(f"{self._label}: {self._done:,} of {self._total:,}")


def current_progress() -> Progress:
    return terminal.get() or LogProgress()


def leave_summary(kind: str, summary: Summary) -> None:
    log = get_run_logger()
    log.info("%s", " ".join([summary.work, summary.subject, *summary.mail]).strip())
    for problem in summary.problems:
        log.warning("%s", problem)
    report = f"Report: {summary.report}" if summary.report else ""
    leave_artifact(
        kind, summary.subject, summary.digest, summary.work, report, *summary.mail, *summary.problems
    )


def leave_artifact(kind: str, *paragraphs: str) -> None:
    text = "\n\n".join(filter(None, paragraphs))
    # A fence longer than any run of backticks inside keeps users' text from becoming markup.
    fence = "`" * (3 + max(map(len, re.findall("`+", text)), default=0))
    # The work is done and stored; losing its summary must not turn it into a failure.
    with suppress(httpx.HTTPError):
        create_markdown_artifact(
            f"{fence}\n{text}\n{fence}", key=f"stadf-{kind}", description=f"The {kind} run"
        )
