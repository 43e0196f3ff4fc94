"""Where one day lies among the stored days."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from stadf.queries.night import latest_day, stored_day_configs
from stadf.settings import Settings


@dataclass(frozen=True, kw_only=True)
class DayPlace:
    """`previous` and `following` are the nearest stored days. `latest` is the one shown by default."""

    day: date
    previous: date | None
    following: date | None
    first: date
    last: date
    latest: date


def read_day_place(connection: Connection, settings: Settings, day: date | None = None) -> DayPlace | None:
    """By default that of the latest day. None if no day is stored. The day itself need not be."""
    if not (days := stored_day_configs(connection, settings)):
        return None
    latest = latest_day(connection, days)
    day = day or latest
    return DayPlace(
        day=day,
        previous=max((stored for stored in days if stored < day), default=None),
        following=min((stored for stored in days if stored > day), default=None),
        first=min(days),
        last=max(days),
        latest=latest,
    )
