"""Moments to the days that their prices belong to."""

from collections import Counter
from collections.abc import Collection
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from stadf.market.files.records import FileError, quoted

MIDNIGHT = time()


def on_one_clock(moments: dict[str, datetime], zone_name: str | None) -> tuple[dict[str, datetime], str]:
    """Times without a zone whose date is the row's day, and what a reader should know of them.

    That is UTC, except for midnights of a market's own zone: those are only labels for its days.
    """
    if zone_name:
        zone = _zone(zone_name)
        moments = {
            cell: moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
            for cell, moment in moments.items()
        }
    labels = _mostly(MIDNIGHT, moments.values())
    shifted = any(moment.utcoffset() for moment in moments.values())
    plain = {
        cell: (moment if labels or not moment.tzinfo else moment.astimezone(UTC)).replace(tzinfo=None)
        for cell, moment in moments.items()
    }
    if labels:
        return plain, "Days are those of the file's own time zone, not of UTC." if shifted else ""
    clocks = Counter(moment.time() for moment in plain.values())
    if set(clocks) in ({MIDNIGHT, time(23)}, {time(22), time(23)}) and not zone_name:
        raise FileError(
            "its times move by an hour late in the UTC day, as European midnights do under summer time, so "
            "days would be mislabelled. Give --timezone, such as Europe/London."
        )
    if shifted:
        return plain, "Times were converted to UTC."
    return plain, f"Times such as {clocks.most_common(1)[0][0]:%H:%M} were taken as UTC (see --timezone)."


def period_start(moment: datetime, stamps_end: bool) -> datetime:
    """A moment inside the period that a row describes."""
    return moment - timedelta(microseconds=1) if stamps_end else moment


def are_midnights(moments: Collection[datetime]) -> bool:
    return _mostly(MIDNIGHT, moments)


def _mostly(clock: time, moments: Collection[datetime]) -> bool:
    # Downloads often end with the live price, so one stray is allowed in even a short file.
    strays = sum(moment.time() != clock for moment in moments)
    return strays <= max(1, len(moments) // 10) and 2 * strays < len(moments)


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise FileError(
            f"{quoted(name)} is no time zone. Give --timezone one such as Europe/London."
        ) from None
