"""The boundary that every error crosses on its way to a terminal, a log or Prefect."""

import errno
import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from stadf.errors import StadfError
from stadf.logs import keep_secrets
from stadf.redaction import redact
from stadf.settings import Settings

log = logging.getLogger(__name__)


@contextmanager
def guarded(settings: Settings) -> Iterator[None]:
    """Whatever goes wrong inside leaves as a StadfError that holds no secret."""
    keep_secrets(settings)
    try:
        yield
    except BrokenPipeError:
        raise
    except Exception as error:
        raise explained(error, settings) from None


def explained(error: Exception, settings: Settings) -> StadfError:
    if isinstance(error, StadfError):
        error.args = (redact(str(error), settings),)
        return error
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        where = error.filename or settings.home
        return StadfError(
            f"The disk is full at {where}. Free some space and run again; nothing stored is lost."
        )
    if isinstance(error, OSError) and error.filename:
        return StadfError(
            f"Cannot use {error.filename}: {error.strerror}. Check the path and its permissions."
        )
    advice, details = "Please report it.", redact("".join(traceback.format_exception(error)), settings)
    log.error("An unexpected error.\n%s", details.rstrip())
    with suppress(OSError):
        path = settings.home / "last-error.txt"
        path.write_text(details, encoding="utf-8")
        advice = f"Please report it, with the details in {path}."
    cause = redact(f"{type(error).__name__}: {error}", settings).partition("\n")[0].rstrip(".")
    return StadfError(f"stadf met an error it does not know ({cause}). {advice}")
