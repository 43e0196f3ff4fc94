"""What goes to a worker and what comes back. Workers need no database and no secret."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from stadf.market.names import is_named_peg
from stadf.model.episodes import EpisodeReplay
from stadf.model.records import ListingEvent, Measurement, Prices, Verdict
from stadf.model.spans import Span as Span
from stadf.rules.measure.samples import Sampler
from stadf.rules.prices.bad_prints import FARTHEST_NEIGHBOUR
from stadf.settings import Method

# The furthest a lead-in looks back for a day on which no alert can have been open.
LEAD_IN_DAYS = 365
# An episode that ended this lately may have been ended by a bad print, which a new close undoes.
UNDO_PERIOD = timedelta(FARTHEST_NEIGHBOUR + 1)


@dataclass(frozen=True)
class Series:
    """One asset and window, with enough prices for the days in question."""

    asset: str
    window: int
    method: Method
    prices: Prices

    @property
    def currency(self) -> bool:
        return is_named_peg(self.asset)

    def sampler(self) -> Sampler:
        return Sampler(self.prices, self.window, self.method, currency=self.currency)


@dataclass(frozen=True)
class Measuring(Series):
    """Measure the days of `spans` and of `stored`, which says if each sample hash is the current one."""

    spans: Sequence[Span]
    stored: Mapping[date, Mapping[str, bool]]


@dataclass
class Measured:
    """New measurements, the profiles of the tested ones, and the traceback of the first that raised.

    `current` has the right sample hash of each day on which another was the current one.
    """

    measurements: dict[date, Measurement] = field(default_factory=dict)
    profiles: dict[date, bytes] = field(default_factory=dict)
    current: dict[date, str] = field(default_factory=dict)
    traceback: str | None = None


@dataclass(frozen=True, kw_only=True)
class JudgeInput(Series):
    """Judge one asset and window, on the days of `asked` and `covered` and on any lead-in they need.

    `asked` are this run's days, and `problem` says why their download failed, if it did. No verdict before
    `rewrite_from` may change: `stored` starts earlier, at `replay_from`, only to replay an open alert.
    `episodes_from` has the kinds to follow, each with the first day on which a replayed episode can open.
    Lead-ins are looked for from `check_from` on. `watched` are the days covered in any window.
    """

    asked: Span | None
    check_from: date
    rewrite_from: date
    stored: Sequence[Verdict] = ()
    problem: str | None = None
    covered: Sequence[Span] = ()
    measurements: Sequence[Measurement] = ()
    replay_from: date = date.min
    episodes_from: Mapping[str, date] = field(default_factory=dict)
    with_odds: bool = False
    watched: Sequence[Span] = ()
    listing_events: Sequence[ListingEvent] = ()


@dataclass(frozen=True, kw_only=True)
class JudgeOutput:
    """The verdicts that are new or differ, the last days of those that go, and each kind's episodes.

    `latest` is the newest verdict. `measured` holds the lead-in days, and `opinions` the second opinions.
    """

    verdicts: list[Verdict]
    dropped: list[date]
    episodes: list[EpisodeReplay]
    latest: tuple[Verdict, Measurement | None] | None
    measured: Measured
    opinions: list[Measurement]
