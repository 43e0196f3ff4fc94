"""All that stadf uses of Prefect's insides, and the reason for the upper bound on its version."""

import logging
import os
import sys
from typing import Any


def server_app(*, ephemeral: bool) -> Any:
    """The web app that `prefect server start` serves."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=ephemeral, final=True)


def flush_logs_and_events() -> None:
    """Call this before a server stops, or Prefect's senders keep calling it when the process exits."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=5)
    EventsWorker.drain_all(timeout=5)


def silence_consoles() -> None:
    """For the terminal, which shows its own progress and errors. PREFECT_LOGGING_LEVEL undoes it.

    Call it after importing Prefect or Dask, which add their handlers then. Prefect's run log is left alone.
    """
    if "PREFECT_LOGGING_LEVEL" in os.environ:
        return
    logging.lastResort = logging.NullHandler()
    for logger in (logging.root, *logging.root.manager.loggerDict.values()):
        for handler in getattr(logger, "handlers", ()):
            # A filter, since Prefect resets the levels whenever it sets its logging up again.
            if isinstance(handler, logging.StreamHandler) and handler.stream in (sys.stderr, sys.stdout):
                handler.addFilter(_nothing)


def _nothing(_record: logging.LogRecord) -> bool:
    return False
