"""The one loop that tries mail again within a run."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from stadf.notify.mail.errors import MailError
from stadf.settings import Email

log = logging.getLogger(__name__)

T = TypeVar("T")


def with_retries(attempt: Callable[[], T], email: Email) -> T:
    """Repeat `attempt` while its MailError is transient, at most `email.retries` times."""
    for retry in range(email.retries):
        try:
            return attempt()
        except MailError as error:
            if not error.transient:
                raise
            seconds = email.backoff * 2**retry
            log.warning("%s Trying again in %g s.", error, seconds)
            time.sleep(seconds)
    return attempt()
