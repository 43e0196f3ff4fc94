"""The `stadf` command. Commands import what they need when they run, so that each starts quickly."""

import gc
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import NoReturn

from cyclopts import App, CycloptsError, Parameter

from stadf.errors import StadfError
from stadf.logs import logging_to
from stadf.version import __version__

from . import (
    admin,
    analyse_file,
    assets,
    evaluate,
    export,
    history,
    holdings,
    importing,
    risk,
    runs,
    serve,
    show,
    status,
)
from .desk.access import access
from .desk.server import desk
from .record import ack, compare, messages, review
from .terminal import TerminalLog

app = App(
    name="stadf",
    help="Nightly bubble surveillance for crypto markets. Try `stadf demo`.",
    help_epilogue=(
        "Every command takes --verbose, which shows the log: stages, retries and tracebacks.\n\n"
        "Exit status: 0 done; 1 failed; 2 bad usage, settings or input; 3 done, but with problems."
    ),
    version=__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
_COMMANDS: dict[str, Callable[..., int]] = {
    "demo": runs.demo,
    "run": runs.run,
    "backfill": runs.backfill,
    "serve": serve.serve,
    "desk": desk,
    "access": access,
    "report": runs.report,
    "history": history.history,
    "risk": risk.risk,
    "show": show.show,
    "ack": ack.ack,
    "messages": messages.messages,
    "review": review.review,
    "compare": compare.compare,
    "status": status.status,
    "holdings": holdings.holdings,
    "assets": assets.list_assets,
    "watch": assets.watch,
    "unwatch": assets.unwatch,
    "export": export.export,
    "import": importing.import_files,
    "test": analyse_file.test_file,
    "evaluate": evaluate.evaluate,
    "init": admin.init,
    "check": admin.check,
    "migrate": admin.migrate,
}
for _order, (_name, _command) in enumerate(_COMMANDS.items()):
    if isinstance(_command, App):
        _command.sort_key = _order
        app.command(_command, name=_name)
    else:
        app.command(_command, name=_name, sort_key=_order)


def execute(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    options = arguments[: arguments.index("--")] if "--" in arguments else arguments
    tokens = _home_last([*(token for token in options if token != "--verbose"), *arguments[len(options) :]])
    try:
        with logging_to(TerminalLog()) if "--verbose" in options else nullcontext():
            return int(app(tokens, exit_on_error=False, print_error=False) or 0)
    except CycloptsError as error:
        command = f" {tokens[0]}" if tokens and tokens[0] in _COMMANDS else ""
        print(f"Error: {error} See `stadf{command} --help`.", file=sys.stderr)
        return 2
    except StadfError as error:
        print(f"Error: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("Interrupted. Finished work is kept, and the same command goes on from there.", file=sys.stderr)
        return 130


def main() -> NoReturn:
    # Imports and results make millions of objects and few cycles, so frequent collections only cost time.
    gc.set_threshold(100_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = execute(sys.argv[1:])
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again on exit, and would print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader such as `head` may stop early.
        status = 0 if isinstance(error, BrokenPipeError) else 1
        if status:
            print(f"Error: cannot use {error.filename or 'the output'}: {error.strerror}.", file=sys.stderr)
    except Exception as error:
        if "--verbose" in sys.argv:
            raise
        print(f"Error: {_unforeseen(error)}", file=sys.stderr)
        status = 1
    gc.freeze()
    sys.exit(status)


def _unforeseen(error: Exception) -> str:
    """Leaves out the error's own words, which may quote a secret or a holding."""
    if isinstance(error, MemoryError):
        return "the machine ran out of memory. Give it more, or work on fewer assets or days at once."
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"stadf {__version__} met a fault that it does not know ({type(error).__name__} in {place.name}). "
        "Run the command again with --verbose, and report what it prints."
    )


def _home_last(tokens: list[str]) -> list[str]:
    """Accept --home before the command too."""
    taken = 2 if tokens[:1] == ["--home"] else 1 if tokens and tokens[0].startswith("--home=") else 0
    return tokens[taken:] + tokens[:taken]
