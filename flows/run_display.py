"""What a flow run shows in Prefect: its log, a summary artifact and its last state."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import cast

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.context import TaskRunContext
from prefect.states import Completed

from stadf.job.run.progress import Progress
from stadf.job.run.summary import Summary
from stadf.logs import Redacting, logging_to
from stadf.report.text.formats import counted, one_line

# Automations match it as the event prefect.flow-run.CompletedWithProblems.
PROBLEM_STATE = "CompletedWithProblems"
_LOG_EVERY_SECONDS = 30


class LogProgress(Progress):
    """Shows progress in Prefect's log, for a flow that has no terminal."""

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


class _RunLog(logging.Handler):
    """Hands the package's log to Prefect's: to the task's own if the thread is in one, else to the flow's."""

    def __init__(self) -> None:
        super().__init__()
        self._flow_log, self._in_flow = get_run_logger(), copy_context().run
        self.setFormatter(Redacting())

    def emit(self, record: logging.LogRecord) -> None:
        line = record.levelno, "%s", self.format(record)
        if TaskRunContext.get():
            get_run_logger().log(*line)
        else:
            # Our own threads lack Prefect's settings, and so the address of a server that we started.
            self._in_flow(self._flow_log.log, *line)


@contextmanager
def run_log() -> Iterator[None]:
    with logging_to(_RunLog()):
        yield


def final_state(kind: str, summary: Summary) -> Summary:
    """What a flow returns. Prefect gives a returned state to the run, and the summary in it to the caller."""
    _leave_summary(kind, summary)
    if not summary.problems:
        return summary
    message = f"{counted(len(summary.problems), 'problem')}. {one_line(summary.problems[0], 300)}"
    return cast(Summary, Completed(name=PROBLEM_STATE, message=message, data=summary))


def _leave_summary(kind: str, summary: Summary) -> None:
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
