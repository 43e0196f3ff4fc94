"""Remember a ban between runs, since each request made during one can lengthen it."""

import hashlib
import json
import logging
import os
import threading
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from stadf.market.exchanges.failures import Failure, Kind

log = logging.getLogger(__name__)

# The file's name in the home folder.
BANS_FILE = "bans.json"
# Seconds. Binance's longest ban; a longer one is more likely a misread header.
LONGEST_BAN = 3 * 86_400
_LOCK = threading.Lock()


class Bans:
    """One exchange's entry in the file at `path`. A file that cannot be used never stops a run."""

    def __init__(self, path: Path | None, exchange: str, base_url: str | None) -> None:
        self._path, self._exchange = path, exchange
        # A ban does not follow us to another host. The address may hold a password, so it is hashed.
        self._key = (
            f"{exchange} {hashlib.sha256(base_url.encode()).hexdigest()[:8]}" if base_url else exchange
        )

    def obey(self) -> None:
        """Raise `Failure` while a ban lasts."""
        if entry := self._read().get(self._key):
            until = datetime.fromtimestamp(entry["until"] + 59, UTC)
            cause = f"{entry['cause']}, so it is not asked again until {until:%Y-%m-%d %H:%M} UTC"
            raise Failure(self._exchange, Kind.FATAL, cause, entry["remedy"])

    def remember(self, failure: Failure) -> None:
        if self._path is None:
            return
        now = time.time()
        until = now + min(failure.wait, LONGEST_BAN)
        entry = {"since": now, "until": until, "cause": failure.cause, "remedy": failure.remedy}
        draft = self._path.with_name(f".{self._path.name}.{os.getpid()}")
        with _LOCK:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_text(json.dumps(self._read() | {self._key: entry}, indent=1))
                draft.replace(self._path)
            except OSError as error:
                log.warning("The ban by %s could not be saved in %s: %s", self._exchange, self._path, error)

    def _read(self) -> dict[str, Any]:
        """The bans in force. One that begins in the future was written under a wrong clock."""
        if self._path is None:
            return {}
        now = time.time()
        try:
            return {
                key: entry
                for key, entry in json.loads(self._path.read_text()).items()
                if entry["since"] - 60 <= now < entry["until"] <= entry["since"] + LONGEST_BAN + 1
                and entry["cause"]
                and entry["remedy"]
            }
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            log.warning("%s cannot be read, so no earlier ban is known: %r", self._path, error)
            return {}
