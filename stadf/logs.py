"""The log of the package, whose loggers are `stadf` and those below it."""

import logging
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stadf.settings import Settings

_PACKAGE = logging.getLogger("stadf")
# Without a handler, Python would print warnings on the quiet terminal.
_PACKAGE.addHandler(logging.NullHandler())
_in_use: "deque[Settings]" = deque(maxlen=8)


def keep_secrets(settings: "Settings") -> None:
    """From here on, `Redacting` masks the secrets of these settings."""
    # A copy, since another thread may be adding its own.
    if settings not in _in_use.copy():
        _in_use.append(settings)


class Redacting(logging.Formatter):
    """The last guard: code logs no secret on purpose, but an error's own text may hold one."""

    def format(self, record: logging.LogRecord) -> str:
        from stadf.redaction import redact

        text = super().format(record)
        for settings in _in_use.copy():
            text = redact(text, settings)
        return text


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    """Send the package's log, from INFO up unless its level is set, to one more place."""
    level = _PACKAGE.level
    _PACKAGE.setLevel(level or logging.INFO)
    _PACKAGE.addHandler(handler)
    try:
        yield
    finally:
        _PACKAGE.removeHandler(handler)
        _PACKAGE.setLevel(level)
