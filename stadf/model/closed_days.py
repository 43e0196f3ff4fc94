"""Which days a run may be asked for."""

from datetime import UTC, date, datetime, timedelta

from stadf.errors import InputError
from stadf.model.spans import Span

_EARLIEST = date(1900, 1, 1)


def yesterday() -> date:
    """The last UTC day that has closed."""
    return datetime.now(UTC).date() - timedelta(1)


def closed_day(day: date | None) -> date:
    if day is None:
        return yesterday()
    if day > yesterday():
        raise InputError(f"{day} has not closed yet in UTC. The latest day you can ask for is {yesterday()}.")
    if day < _EARLIEST:
        raise InputError(f"{day} is before {_EARLIEST}. Write days as YYYY-MM-DD.")
    return day


def closed_span(first: date, last: date | None) -> Span:
    return ordered_span(closed_day(first), closed_day(last))


def ordered_span(first: date, last: date) -> Span:
    if first > last:
        raise InputError(f"The first day, {first}, is after the last, {last}. Swap --from and --to.")
    return Span(first, last)
