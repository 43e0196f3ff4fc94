"""The home that a desk serves: its settings as they are now, and its database."""

import threading
from pathlib import Path
from typing import NamedTuple

from starlette.requests import Request

from stadf.logs import keep_secrets
from stadf.settings import FILE_NAME, Settings, load_settings
from stadf.store.db.pool import DatabasePool

# Python runs one thread at a time, so more would add memory and no speed.
READS_AT_ONCE = 4


class CurrentHome(NamedTuple):
    settings: Settings
    pool: DatabasePool


class ServedHome:
    """`address` is where the desk listens, which stands in for `desk.url` if that is not set."""

    def __init__(self, folder: Path, address: str) -> None:
        self._folder, self._address = folder, address
        self._lock = threading.Lock()
        self._content = self._read()
        self.latest = self._load(None)

    def current(self) -> CurrentHome:
        """Broken settings are an error. Going on with the old ones could keep a removed reader in."""
        with self._lock:
            if (content := self._read()) != self._content:
                self.latest, self._content = self._load(self.latest), content
            return self.latest

    @property
    def url(self) -> str:
        return self.latest.settings.desk.url or self._address

    def _read(self) -> bytes | None:
        try:
            return (self._folder / FILE_NAME).read_bytes()
        except OSError:
            # Loading the settings says why, if it matters.
            return None

    def _load(self, old: CurrentHome | None) -> CurrentHome:
        settings = load_settings(self._folder)
        keep_secrets(settings)
        if old and old.settings.database_url == settings.database_url:
            return CurrentHome(settings, old.pool)
        pool = DatabasePool(settings, READS_AT_ONCE)
        if old:
            old.pool.close()
        return CurrentHome(settings, pool)


def served_home(request: Request) -> ServedHome:
    home: ServedHome = request.app.state.home
    return home
