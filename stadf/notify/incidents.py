"""Remember which failures have been announced, so that a restart does not announce them again.

The database may be what has failed, so each fact is an empty file, which even a full disk has room for.
Its name ends in `.told` while the incident is open, and in `.over` once it is resolved.
"""

import hashlib
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Literal
from uuid import uuid4

from stadf.stats.cache import cache_folder

# What must work again to resolve an incident: the settings, the start of `serve`, its schedule, or a night.
Scope = Literal["settings", "start", "schedule", "night"]
Channel = Literal["mail", "chat"]
CHANNELS: tuple[Channel, ...] = ("mail", "chat")


class Incident:
    """One cause of failure on one day, so each night that it costs has its own notice."""

    def __init__(self, home: Path, day: date, scope: Scope, cause: str) -> None:
        self._home, self.day = home, day
        self._digest = hashlib.sha256(f"{scope} {cause}".encode()).hexdigest()[:8]
        self._stem = f"{day}.{scope}.{self._digest}"

    @property
    def notice_name(self) -> str:
        """It changes with each recovery, or mail clients would drop a recurrence as a repeat."""
        recoveries = len(_files(self._home, f"{self._stem}.*.over"))
        return f"{self.day}-failure-{self._digest}" + (f"-{recoveries + 1}" if recoveries else "")

    def was_announced(self, channel: Channel) -> bool:
        return bool(_files(self._home, f"{self._stem}.{channel}.told"))

    def mark_announced(self, channel: Channel) -> None:
        for file in _files(self._home, "*"):
            if file.name < str(self.day - timedelta(7)) and file.name.endswith((".told", ".over")):
                with suppress(OSError):
                    file.unlink()
        for folder in _folders(self._home):
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / f"{self._stem}.{channel}.told").touch()
                return


def has_open_incident(home: Path, day: date) -> bool:
    """Whether some failure on that day has been announced and is not resolved."""
    return bool(_files(home, f"{day}.*.told"))


def resolve_incidents(home: Path, *scopes: Scope) -> None:
    """Record that these scopes work again, so that their next failure is announced."""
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
