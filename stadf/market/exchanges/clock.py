"""An exchange's time, from the Date header of its replies."""

import math
import time
from collections.abc import Mapping
from datetime import UTC
from email.utils import parsedate_to_datetime

# Seconds by which two clocks may differ with no warning. The default night starts at 00:20.
TOLERANCE = 15 * 60
_DAY = 86_400
# Seconds that a fresh Date can lose to rounding and to the journey.
_DATE_PRECISION = 5


def moment(text: str) -> float | None:
    """Seconds since 1970, from a date in an HTTP header."""
    try:
        parsed = parsedate_to_datetime(text)
    except ValueError:
        return None
    return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp()


class Clock:
    """An exchange's clock. This machine's is used until a reply has given the time."""

    def __init__(self, exchange: str) -> None:
        self._exchange = exchange
        # The bounds of its time, less this machine's monotonic clock.
        self._earliest = self._latest = -math.inf
        self._is_exact = False

    def note(self, headers: Mapping[str, str]) -> None:
        """Some caches keep a reply's Date and some renew it, so its Age may or may not have to be added."""
        if (sent := moment(headers.get("Date", ""))) is None:
            return
        age = int(text) if (text := headers.get("Age", "")).isdecimal() else 0
        offset = sent - time.monotonic()
        # A cache can make a reply's date too early, but never too late.
        self._is_exact |= not age and offset > self._earliest - _DATE_PRECISION
        self._earliest, self._latest = max(self._earliest, offset), max(self._latest, offset + age)

    def now(self) -> float:
        """While only cached replies have come, it is the time nearest to ours that they allow."""
        if self._earliest == -math.inf:
            return time.time()
        earliest, latest = time.monotonic() + self._earliest, time.monotonic() + self._latest
        return earliest if self._is_exact else min(max(time.time(), earliest), latest)

    @property
    def last_closed_day(self) -> int:
        return int(self.now() // _DAY) - 1

    @property
    def ahead(self) -> float:
        """Seconds by which this machine's clock is fast."""
        return time.time() - self.now()

    def is_wrong_about(self, last_wanted: int) -> bool:
        """Whether this machine, asking for days up to that one, is wrong about which day closed last."""
        ours, theirs = int(time.time() // _DAY) - 1, self.last_closed_day
        if ours > theirs:
            return last_wanted > theirs
        return ours < theirs and last_wanted >= ours and self.ahead < -TOLERANCE

    def complaint(self) -> str:
        error = f"{_length(abs(self.ahead))} {'ahead of' if self.ahead > 0 else 'behind'}"
        return (
            f"This machine's clock is {error} the clock of {self._exchange}, so it cannot tell which day "
            "has closed. Set the clock, and keep it right with NTP."
        )


def _length(seconds: float) -> str:
    units = (("day", _DAY), ("hour", 3600), ("minute", 60))
    unit, size = next((pair for pair in units if seconds >= 0.99 * pair[1]), ("second", 1))
    count = max(1, round(seconds / size))
    return f"{count} {unit}{'s' * (count != 1)}"
