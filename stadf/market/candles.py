"""What every price source hands to the store."""

from datetime import date
from typing import NamedTuple


class Candle(NamedTuple):
    """One closed UTC day. The close is finite and positive; what the source lacks is None."""

    day: date
    close: float
    open: float | None = None
    high: float | None = None
    low: float | None = None
    volume: float | None = None


class Flaw(NamedTuple):
    """Something wrong with a source's data on one day, in words fit for the report.

    `kind` is a short stable key, such as "null", "zero", "negative", "duplicate", "off-midnight"
    or "history-limit". `detail` is one sentence that quotes the value, and is the same on every run.
    """

    day: date
    kind: str
    detail: str
