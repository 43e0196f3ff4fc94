"""What the rules of every kind share: a log of each day's state, and the handling of bad prints and gaps."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import NamedTuple

from stadf.model.episodes import EpisodeState, EpisodeVersion, Outcome
from stadf.model.records import Prices
from stadf.model.spans import DAY, Span
from stadf.rules.prices.bad_prints import bad_prints

# Decimal prices that are exactly on a threshold must not miss it by a rounding error.
SLACK = 1 + 1e-12


class EpisodeLog:
    """What one rule knew on each day. `open_on` has the episode that was open, with its peak so far."""

    def __init__(self) -> None:
        self.open_on: dict[date, EpisodeState] = {}
        self._known: tuple[EpisodeState, ...] = ()
        self._known_from: dict[EpisodeState, date] = {}
        self._outdated: list[EpisodeVersion] = []

    def record(self, day: date, ended: tuple[EpisodeState, ...], current: EpisodeState | None) -> None:
        """Note all that is known on `day`. Days come in order."""
        if current:
            self.open_on[day] = current
        known = (*ended, current) if current else ended
        if known != self._known:
            before = self._known_from
            self._known, self._known_from = known, {state: before.pop(state, day) for state in known}
            self._outdated += [EpisodeVersion(state, first, day - DAY) for state, first in before.items()]

    @property
    def episodes(self) -> list[EpisodeState]:
        """Every episode that stands on the last day, in its last state."""
        return list(self._known)

    @property
    def versions(self) -> list[EpisodeVersion]:
        """Each episode's versions come oldest first."""
        return [*self._outdated, *(EpisodeVersion(state, day) for state, day in self._known_from.items())]


class RuleClose(NamedTuple):
    """A close as a rule sees it. `opens` is the episode that it starts if none is open."""

    price: float
    after_break: bool
    opens: EpisodeState | None


class _Known(NamedTuple):
    ended: tuple[EpisodeState, ...] = ()
    current: EpisodeState | None = None
    last_priced: date = date.min


def follow_closes(
    prices: Prices,
    closes: Mapping[date, RuleClose],
    advance: Callable[[EpisodeState, date, float], EpisodeState],
    span: Span,
    max_gap: int,
    stops: Collection[date],
) -> EpisodeLog:
    """Apply a rule that needs only prices over `span`, starting with no episode open.

    `advance` gives an open episode's state after a close. A break, a long gap or a day in `stops` interrupts
    it. What a bad print did is undone at the next close, so to carry on from stored episodes, start at the
    opening of any that was open before the print.
    """

    def after(known: _Known, day: date, close: RuleClose | None) -> _Known:
        if episode := known.current:
            if day in stops or (close.after_break if close else (day - known.last_priced).days > max_gap):
                return _Known((*known.ended, episode.ended(day, Outcome.INTERRUPTED)))
            if not close:
                return known
            episode = advance(episode, day, close.price)
            if not episode.closed:
                return _Known(known.ended, episode, day)
            known = _Known((*known.ended, episode))
        return _Known(known.ended, close.opens, day) if close and close.opens and day not in stops else known

    log, bad = EpisodeLog(), set(prices.days[bad_prints(prices)].tolist())
    # The two differ from a bad print until the next close: `clean` never saw the print.
    known = clean = _Known()
    for day in span.days():
        close = closes.get(day)
        known = after(clean if close else known, day, close)
        clean = known if close and day not in bad else after(clean, day, None)
        log.record(day, known.ended, known.current)
    return log
