"""What goes to a scoring worker and what comes back. Workers need no database and no secret."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from stadf.settings import Method
from stadf.watch.records import Alert, Prices, Result

# The furthest a lead-in looks back for a day on which no alert can have been open.
LEAD_IN_DAYS = 365


@dataclass(frozen=True)
class Span:
    """Days from `first` to `last`, both included."""

    first: date
    last: date

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    def days(self) -> list[date]:
        return [self.first + timedelta(offset) for offset in range(len(self))]


@dataclass(frozen=True)
class Job:
    """Bring one asset and window up to date.

    `asked` are the days to have results for. Stored results from `check_from` on are compared with the
    prices. Nothing before `floor` may change: `stored` starts earlier only to replay an open alert.
    `problem` says why the download failed, if it did.
    """

    asset: str
    window: int
    method: Method
    prices: Prices
    asked: Span | None
    check_from: date
    floor: date
    stored: tuple[Result, ...] = ()
    problem: str | None = None


@dataclass(frozen=True)
class Update:
    """The results that are new or differ, and every alert that the replay met.

    `profiles` has an entry for each day whose sample is new: None where it could not be tested.
    """

    asset: str
    window: int
    floor: date
    results: list[Result] = field(default_factory=list)
    profiles: dict[date, bytes | None] = field(default_factory=dict)
    alerts: list[Alert] = field(default_factory=list)
