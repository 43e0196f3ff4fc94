"""Ranges of days, and sets of days held as ranges."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

DAY = timedelta(1)


@dataclass(frozen=True, order=True)
class Span:
    """Days from `first` to `last`, both included."""

    first: date
    last: date

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def days(self) -> list[date]:
        return list(map(date.fromordinal, range(self.first.toordinal(), self.last.toordinal() + 1)))


def joined(spans: Iterable[Span]) -> list[Span]:
    """The same days in order, in as few spans as can hold them."""
    found: list[Span] = []
    for span in sorted(spans):
        if found and (span.first - found[-1].last).days <= 1:
            found[-1] = Span(found[-1].first, max(found[-1].last, span.last))
        else:
            found.append(span)
    return found


def spans_of(days: Iterable[date]) -> list[Span]:
    return joined(Span(day, day) for day in days)


def within(spans: Iterable[Span], bounds: Span) -> list[Span]:
    """The days of `spans` that lie in `bounds`."""
    return [
        Span(max(span.first, bounds.first), min(span.last, bounds.last))
        for span in spans
        if span.first <= bounds.last and span.last >= bounds.first
    ]


def outside(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    """The days of `spans` that none of `others` has."""
    left = list(spans)
    for other in others:
        before = [Span(s.first, min(s.last, other.first - DAY)) for s in left if s.first < other.first]
        after = [Span(max(s.first, other.last + DAY), s.last) for s in left if s.last > other.last]
        left = before + after
    return sorted(left)


def holds(spans: Sequence[Span], day: date) -> bool:
    if len(spans) == 1:
        return spans[0].first <= day <= spans[0].last
    return any(day in span for span in spans)


def in_parts(spans: Iterable[Span], days: int) -> Iterator[Span]:
    """The same days, at most so many at a time."""
    step = max(days, 1)
    for span in spans:
        for offset in range(0, len(span), step):
            first = span.first + timedelta(offset)
            yield Span(first, first + timedelta(min(step, len(span) - offset) - 1))
