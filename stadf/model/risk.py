"""A book's risk on a day. Amounts are in the book's currency, and a loss is positive."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from stadf.model.episodes import EpisodeState
from stadf.stats.risk.backtest import BreachCount, MethodScore

LEVELS = (0.95, 0.99)
# The subjects of limits. Any other subject is a coin.
VAR, FLAGGED_SHARE, NO_COIN = "var", "flagged", ""

# Why a book has no figures: it holds nothing, too much is left out, too few days are stored, or stadf failed.
Withheld = Literal["empty", "left-out", "short-past", "failed"]
# A position has no price to follow, one in another currency, too few returns, or none of late.
LeftOutFor = Literal["no-price", "other-currency", "short", "stale"]


class LeftOut(NamedTuple):
    """A position that the figures do not cover. Its `share` of the book is None if its size is unknown."""

    coin: str
    why: LeftOutFor
    share: float | None


class Contribution(NamedTuple):
    """A position's part of the shortfall, which is negative for a hedge, and the days that it borrowed."""

    coin: str
    value: float
    shortfall: float
    borrowed_days: int


@dataclass(frozen=True, kw_only=True, repr=False)
class RiskFigures:
    """They rest on `days` stored days. `contributions` has the largest first."""

    var_95: float
    var_99: float
    shortfall_95: float
    var_95_30d: float
    days: int
    contributions: tuple[Contribution, ...]


@dataclass(frozen=True, kw_only=True)
class ScenarioLoss:
    """What one scenario would cost. `loss` is None if it leaves out too much, or its days are not stored.

    A `burst` has the flagged coins' `fall`, and `worst` and `replay` have the closes of `start` and `end`.
    The users' own, `shocks` and `replay`, have a `name`. `shocked` are the held coins whose move was given,
    and `direct` is their part of the loss. `borrowed` are those that took the other coins' median return.
    """

    kind: Literal["burst", "worst", "shocks", "replay"]
    loss: float | None = field(repr=False)
    name: str = ""
    fall: float | None = None
    start: date | None = None
    end: date | None = None
    shocked: tuple[str, ...] = ()
    direct: float = field(default=0.0, repr=False)
    borrowed: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    unstored: bool = False


class LimitReading(NamedTuple):
    """A share of the book's gross value against its limit. It is None on a night without that figure."""

    subject: str
    share: float | None
    limit: float


@dataclass(frozen=True, kw_only=True)
class RiskDay:
    """What one night worked out for one book.

    `pnl` is the book's gain since the day before, and `breached` says for each of `LEVELS` whether it lost
    more than that day's value-at-risk. `track_record` counts those over the last 250 nights that have one.
    `pegs` are the held pegs, whose failure no figure allows for. The stored past begins on `past_from`.
    `limit_episodes` are the breaches of limits that were open on the day.
    """

    book: str
    day: date
    currency: str
    gross: float = field(repr=False)
    net: float = field(repr=False)
    figures: RiskFigures | None = None
    withheld: Withheld | None = None
    left_out: tuple[LeftOut, ...] = ()
    pegs: tuple[str, ...] = ()
    past_from: date | None = None
    scenarios: tuple[ScenarioLoss, ...] = ()
    limits: tuple[LimitReading, ...] = ()
    limit_episodes: tuple[EpisodeState, ...] = ()
    pnl: float | None = field(default=None, repr=False)
    breached: tuple[bool, ...] = ()
    track_record: tuple[BreachCount, ...] = ()

    @property
    def bursts(self) -> list[ScenarioLoss]:
        """The milder first. There are none if no held coin is in an alert or a surge."""
        return [scenario for scenario in self.scenarios if scenario.kind == "burst"]


@dataclass(frozen=True, kw_only=True)
class BookBacktest:
    """How the one-day figures would have held for one day's positions, by level, from `first` to `last`.

    `joined` gives the first day of each coin that could not be measured from the start.
    """

    book: str
    day: date
    currency: str
    first: date | None = None
    last: date | None = None
    filtered: tuple[MethodScore, ...] = ()
    plain: tuple[MethodScore, ...] = ()
    withheld: Withheld | None = None
    left_out: tuple[LeftOut, ...] = ()
    joined: dict[str, date] = field(default_factory=dict)
