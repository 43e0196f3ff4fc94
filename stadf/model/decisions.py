"""What somebody decided about an episode."""

from datetime import date, datetime
from typing import Literal, NamedTuple

from stadf.model.episodes import EpisodeState

# In characters.
LONGEST_DECISION = 2000
LONGEST_NAME = 200

# A decision holds, none was made, or the reason why the last one no longer holds.
DecisionState = Literal["quiet", "undecided", "worsened", "doubled", "lapsed"]


class Decision(NamedTuple):
    """One entry of the record. It is never changed: a correction is a later decision.

    It is for one `book`, or for the whole firm if that is None. `until` is the last day on which it keeps
    the episode quiet. `day` is the latest night when it was made, and `step` how often the episode had
    worsened by then.
    """

    episode: str
    book: str | None
    by: str
    at: datetime
    decision: str
    until: date | None
    id: int
    day: date
    step: int


class DecisionStatus(NamedTuple):
    """Where a coin's open episode, or a book's, stands with one report's readers.

    `asset` is None for an episode of a book. `decisions` are the latest that apply, one for each book that
    differs. `since` is the day from which it has awaited a decision, if that is known. `is_news`: it was
    quiet at the last mail, and now speaks again.
    """

    asset: str | None
    episode: EpisodeState
    state: DecisionState
    decisions: tuple[Decision, ...]
    is_held: bool
    since: date | None = None
    is_news: bool = False

    @property
    def is_quiet(self) -> bool:
        return self.state == "quiet"
