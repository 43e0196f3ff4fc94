"""Remember in the home what the readers have been told of, so that a restart does not tell them again.

The database may be what has failed, so each fact is an empty file, which even a full disk has room for.
"""

import hashlib
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Literal
from uuid import uuid4

from stadf.stats.cache import cache_folder

# What must work again for an outage to be over: reading the settings, starting `serve`, its keeping
# up, or a whole night.
Scope = Literal["settings", "start", "schedule", "night"]
Channel = Literal["mail", "chat"]
CHANNELS: tuple[Channel, ...] = ("mail", "chat")


class Outage:
    """One cause on one day: each night that it costs has its own notice."""

    def __init__(self, home: Path, day: date, scope: Scope, cause: str) -> None:
        self._home, self.day = home, day
        self._digest = hashlib.sha256(f"{scope} {cause}".encode()).hexdigest()[:8]
        self._stem = f"{day}.{scope}.{self._digest}"

    @property
    def name(self) -> str:
        """For its notice. It changes with each recovery, or a recurrence would be dropped as a repeat."""
        recoveries = len(_files(self._home, f"{self._stem}.*.over"))
        return f"{self.day}-failure-{self._digest}" + (f"-{recoveries + 1}" if recoveries else "")

    def was_told(self, channel: Channel) -> bool:
        return bool(_files(self._home, f"{self._stem}.{channel}.told"))

    def mark_told(self, channel: Channel) -> None:
        for file in _files(self._home, "*"):
            if file.name < str(self.day - timedelta(7)) and file.name.endswith((".told", ".over")):
                with suppress(OSError):
                    file.unlink()
        for folder in _folders(self._home):
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / f"{self._stem}.{channel}.told").touch()
                return


def was_announced(home: Path, day: date) -> bool:
    """Whether the readers know of some outage on that day that is not over."""
    return bool(_files(home, f"{day}.*.told"))


def end_outages(home: Path, *scopes: Scope) -> None:
    """These work again, so their next failure is news."""
    for scope in scopes:
        for file in _files(home, f"*.{scope}.*.told"):
            stem = file.name.rsplit(".", 2)[0]
            with suppress(OSError):
                file.rename(file.with_name(f"{stem}.{uuid4().hex[:8]}.over"))


def _files(home: Path, pattern: str) -> list[Path]:
    found: list[Path] = []
    for folder in _folders(home):
        with suppress(OSError, ValueError):
            found += folder.glob(pattern)
    return found


def _folders(home: Path) -> tuple[Path, Path]:
    """The second is for a home that cannot be written."""
    return home / "notices", cache_folder() / "notices" / hashlib.sha256(bytes(home)).hexdigest()[:16]
