"""The dated list of what was watched."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from stadf.model.spans import DAY, Span, joined, outside, within


class Universe:
    """`spans` has, by asset id, the days on which the asset was watched."""

    def __init__(self, spans: Mapping[int, Sequence[Span]]) -> None:
        self.spans = {asset: joined(found) for asset, found in spans.items() if found}
        distinct = {span for found in self.spans.values() for span in found}
        self.recorded = joined(distinct)
        self._turns = sorted({day for span in distinct for day in (span.first, span.last + DAY)})
        self._cached: tuple[int, frozenset[int]] = 0, frozenset()

    def on(self, day: date) -> frozenset[int]:
        """Empty if the day has no record."""
        turn = bisect_right(self._turns, day)
        if turn != self._cached[0]:
            members = (asset for asset, found in self.spans.items() if any(day in span for span in found))
            self._cached = turn, frozenset(members)
        return self._cached[1]

    def nearest(self, day: date) -> frozenset[int]:
        """The latest record up to the day. Days before the first record use that one."""
        before = within(self.recorded, Span(date.min, day))
        return (
            self.on(before[-1].last if before else self.recorded[0].first) if self.recorded else frozenset()
        )

    def watching(self, assets: Collection[int], span: Span, *, replace: bool) -> "Universe":
        """With `assets` as the universe of the span's days: all of them, or only those with no record."""
        days = [span] if replace else outside([span], self.recorded)
        spans = {asset: outside(found, days) for asset, found in self.spans.items()}
        return Universe(spans | {asset: [*spans.get(asset, ()), *days] for asset in assets})

    def differences(self, other: "Universe") -> list[Span]:
        """The days on which the two have other members."""
        found: set[Span] = set()
        for asset in self.spans.keys() | other.spans.keys():
            mine, theirs = self.spans.get(asset, []), other.spans.get(asset, [])
            found.update(outside(mine, theirs), outside(theirs, mine))
        return joined(found)
