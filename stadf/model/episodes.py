"""An episode is something that opens, may worsen, and ends. Every kind has the same records."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import Literal, NamedTuple

ALERT, SURGE = "alert", "surge"
# A coin is flagged while it has an open episode of one of these kinds.
FLAGS = (ALERT, SURGE)
CRASH, RALLY, DEPEG = "crash", "rally", "depeg"
# These describe a move that has cost somebody money. They test nothing, and flag no coin.
LOSSES = (DEPEG, CRASH, RALLY)
# A book is over one of its limits. It belongs to no asset.
LIMIT = "limit"
# What stands for the market's index among the assets' names, which all have a colon.
MARKET_NAME = "market"

# What can be news, in the order in which a report lists it. Every outcome is among them.
Transition = Literal["opened", "worsened", "burst", "faded", "recovered", "interrupted", "withdrawn"]


class Outcome(StrEnum):
    """How an episode ended. It is interrupted when its price series breaks or stops."""

    BURST = "burst"
    FADED = "faded"
    RECOVERED = "recovered"
    INTERRUPTED = "interrupted"


class EpisodeState(NamedTuple):
    """One episode, as it was known on some day.

    Its move is measured from `start_value`, such as the close at which a run-up began, and `peak_value` is
    the furthest that it has gone. `step` counts the times that it has worsened, last on the day `worsened`.
    Only an alert has a `window`. A kind that belongs to no asset has a `book` and a `subject` instead.
    A rule leaves `id` empty, and the store gives it one.
    """

    kind: str
    opened: date
    start_day: date
    start_value: float
    peak_day: date
    peak_value: float
    closed: date | None = None
    outcome: Outcome | None = None
    step: int = 0
    worsened: date | None = None
    window: int | None = None
    book: str | None = None
    subject: str | None = None
    id: str = ""

    @property
    def last_step(self) -> date:
        """The day on which it opened, or last worsened."""
        return self.worsened or self.opened

    def worsened_on(self, day: date) -> "EpisodeState":
        return self._replace(step=self.step + 1, worsened=day)

    def ended(self, day: date, outcome: Outcome) -> "EpisodeState":
        return self._replace(closed=day, outcome=outcome)


def limit_name(episode: EpisodeState) -> str:
    """What stands for a book's limit where news is kept by asset."""
    return f"{episode.book} limit {episode.subject}"


class EpisodeVersion(NamedTuple):
    """A state, and the days on which it was the latest known. The current one has no `known_until`.

    An episode that a bad print opened has no current version once the next close has come.
    """

    state: EpisodeState
    known_from: date
    known_until: date | None = None


class EpisodeReplay(NamedTuple):
    """All that one rule found about one subject, when it was applied from `first` to `last`."""

    kind: str
    first: date
    last: date
    versions: Sequence[EpisodeVersion]
    window: int | None = None
    book: str | None = None
    subject: str | None = None


class EpisodeChange(NamedTuple):
    """News about one episode since the last report. It may both open and end between two reports.

    It is `withdrawn` if the last report showed it and it no longer stands, because prices were revised,
    the settings changed or the asset left the watchlist.
    """

    asset: str
    transition: Transition
    day: date
    episode: EpisodeState

    @property
    def key(self) -> tuple[str, str]:
        """Readers hear of one episode at a time for each asset and kind, however many windows have one."""
        return self.asset, self.episode.kind
