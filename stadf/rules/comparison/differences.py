"""Pair the episodes that two sets of thresholds find in one series, and say how each pair differs."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from stadf.model.episodes import EpisodeState
from stadf.model.spans import Span

# "opened": only the other thresholds find it. "ending": it opens on the same day, and ends otherwise.
Shift = Literal["opened", "missed", "earlier", "later", "ending", "same"]


class EpisodePair(NamedTuple):
    """An episode under today's thresholds, `before`, and under the others, `after`."""

    asset: str
    before: EpisodeState | None
    after: EpisodeState | None

    @property
    def episode(self) -> EpisodeState:
        found = self.before or self.after
        assert found
        return found

    @property
    def shift(self) -> Shift:
        before, after = self.before, self.after
        if before is None or after is None:
            return "opened" if after else "missed"
        if before.opened != after.opened:
            return "earlier" if after.opened < before.opened else "later"
        return "same" if (before.closed, before.outcome) == (after.closed, after.outcome) else "ending"

    def touches(self, span: Span) -> bool:
        """Whether it is open on a day of the span under either set of thresholds."""
        sides = filter(None, (self.before, self.after))
        return any(one.opened <= span.last and span.first <= (one.closed or date.max) for one in sides)


def paired(
    asset: str, before: Sequence[EpisodeState], after: Sequence[EpisodeState]
) -> Iterator[EpisodePair]:
    """Two are one episode if they open on the same day, or else share a day: a run would give them one id."""
    same_day = {old.opened for old in before} & {new.opened for new in after}
    unpaired = {old.opened: old for old in before}
    for new in after:
        sharing = (day for day, old in unpaired.items() if day not in same_day and _overlap(old, new))
        opened = new.opened if new.opened in same_day else next(sharing, None)
        yield EpisodePair(asset, None if opened is None else unpaired.pop(opened), new)
    yield from (EpisodePair(asset, old, None) for old in unpaired.values())


def _overlap(one: EpisodeState, other: EpisodeState) -> bool:
    return one.opened <= (other.closed or date.max) and other.opened <= (one.closed or date.max)
