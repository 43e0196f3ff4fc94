"""What the terminal shows. Progress and warnings go to standard error, results to standard output."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    TaskID,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)
from rich.progress import Progress as Bars
from rich.table import Table

from stadf.job.run.progress import Progress
from stadf.logs import Redacting
from stadf.report.text.formats import one_line


def warn(text: str) -> None:
    print(f"Warning: {one_line(text)}", file=sys.stderr)


class TerminalLog(logging.Handler):
    """For --verbose. Standard error is looked up for each line, since the progress bar stands in for it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFormatter(Redacting("%(asctime)s %(levelname)s %(message)s", "%H:%M:%S"))

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are set left, the others right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(one_line(str(cell)) for cell in row))
    width = None if sys.stdout.isatty() else 160
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
    print()


class _Display(Progress):
    """A bar in a terminal. In a log, one line for each step and each tenth of a long one."""

    def __init__(self, bars: Bars) -> None:
        self._bars = bars
        self._task: TaskID | None = None
        self._logged = 0.0

    def say(self, text: str) -> None:
        self._bars.console.print(one_line(text), soft_wrap=True)

    def start(self, label: str, total: int | None = None) -> None:
        if self._task is not None:
            self._bars.remove_task(self._task)
        self._task, self._logged = self._bars.add_task(label, total=total or None), 0.0
        if self._bars.disable:
            self.say(f"{label}...")

    def advance(self, done: int = 1, *, more: int = 0) -> None:
        if self._task is None:
            return
        task = self._bars.tasks[-1]
        self._bars.update(self._task, advance=done, total=(task.total or 0) + more or None)
        if self._bars.disable and task.percentage >= self._logged + 10 and (task.elapsed or 0) > 10:
            self._logged = task.percentage
            self.say(f"{task.description}: {task.percentage:.0f}%")


@contextmanager
def showing_progress() -> Iterator[Progress]:
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TimeRemainingColumn(),
    )
    with Bars(*columns, console=console, transient=True, disable=not console.is_terminal) as bars:
        yield _Display(bars)
