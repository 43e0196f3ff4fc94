"""What somebody decided about an episode."""

from datetime import date, datetime
from typing import NamedTuple

# In characters.
LONGEST_DECISION = 2000
LONGEST_NAME = 200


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
