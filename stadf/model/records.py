"""The records that the stages produce, the store keeps and reports show."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Status(StrEnum):
    """One verdict a day for each asset and window: the first that applies."""

    ALERT = "alert"
    UNTESTED = "untested"
    WATCH = "watch"
    FALLING = "falling"
    EXPLAINED = "explained"
    CLEAR = "clear"


class Cause(StrEnum):
    """Why a sample could not be tested."""

    NO_PRICES = "no-prices"
    STALE = "stale"
    SHORT = "short"
    GAPPY = "gappy"
    PEGGED = "pegged"
    FLAT = "flat"
    FAILED = "failed"


class Reason(NamedTuple):
    """Why something is so, as a code and its facts. The report puts it into words."""

    code: str
    facts: Mapping[str, Any] | None = None


# A query gives a reason. The report replaces it by its sentence before a template sees it.
Explanation = Reason | str


class Result(NamedTuple):
    """One asset, window and day. The figures are None when `cause` is set.

    An asset in alert can be untested today: its status stays `alert`, and `cause` says so.
    """

    day: date
    window: int
    status: Status
    reason: Explanation
    sample_hash: str
    cause: Cause | None = None
    # Scored only to learn whether an alert was already open on the first day asked for.
    lead_in: bool = False
    close: float | None = None
    sample_start: date | None = None
    sample_size: int | None = None
    missing_days: int | None = None
    # The first day after a long gap or a redenomination, while that still shortens the sample.
    break_day: date | None = None
    sadf: float | None = None
    gsadf: float | None = None
    stadf: float | None = None
    gstadf: float | None = None
    p_sadf: float | None = None
    p_gsadf: float | None = None
    p_stadf: float | None = None
    p_gstadf: float | None = None
    p_corrected: float | None = None
    span_start: date | None = None
    span_end: date | None = None
    direction: Literal["up", "down"] | None = None
    # None, with p_live = 1, when the price is above no earlier price.
    live_tadf: float | None = None
    p_live: float | None = None
    q_live: float | None = None
    runup_start: date | None = None
    runup_close: float | None = None
    peak_day: date | None = None
    peak_close: float | None = None
    min_window: int | None = None
    bandwidth: float | None = None
    # Second opinions, for tested days in alert or on watch.
    p_sadf_b: float | None = None
    p_sbz: float | None = None
    p_sign_union: float | None = None


class Measurement(NamedTuple):
    """The part of a `Result` that no threshold can change. `why` is set when `cause` is."""

    day: date
    window: int
    sample_hash: str
    cause: Cause | None = None
    why: Reason | None = None
    close: float | None = None
    sample_start: date | None = None
    sample_size: int | None = None
    missing_days: int | None = None
    break_day: date | None = None
    sadf: float | None = None
    gsadf: float | None = None
    stadf: float | None = None
    gstadf: float | None = None
    p_sadf: float | None = None
    p_gsadf: float | None = None
    p_stadf: float | None = None
    p_gstadf: float | None = None
    p_corrected: float | None = None
    span_start: date | None = None
    span_end: date | None = None
    direction: Literal["up", "down"] | None = None
    live_tadf: float | None = None
    p_live: float | None = None
    runup_start: date | None = None
    runup_close: float | None = None
    peak_day: date | None = None
    peak_close: float | None = None
    min_window: int | None = None
    bandwidth: float | None = None
    p_sadf_b: float | None = None
    p_sbz: float | None = None
    p_sign_union: float | None = None


# What a `Measurement` and a `Result` both hold about a sample, and about the tests on it.
FIGURES = tuple(
    name for name in Measurement._fields if name not in ("day", "window", "sample_hash", "cause", "why")
)


class Verdict(NamedTuple):
    """What the rules made of a measurement. Days in a row that have no close share one verdict."""

    first_day: date
    last_day: date
    status: Status
    reason: Reason
    sample_hash: str
    cause: Cause | None
    lead_in: bool
    alert_since: date | None = None
    surge: bool = False
    fall_odds: float | None = None
    no_odds: Cause | None = None

    @property
    def is_flagged(self) -> bool:
        """Whether it is worth second opinions."""
        return self.status in (Status.ALERT, Status.WATCH) and not self.cause and not self.lead_in


class Returns(NamedTuple):
    """A price's change over one day and over 30, or None if a close is missing or a break lies between."""

    day: float | None = None
    month: float | None = None


class ListingEvent(NamedTuple):
    """A dated event in an asset's life on its exchange, of a kind that `night.Event` lists."""

    day: date
    kind: str


@dataclass(frozen=True)
class Prices:
    """An asset's stored candles, oldest first. A missing open or volume is NaN.

    `fresh_starts` are the days on which the symbol came to mean another market.
    """

    days: NDArray[np.datetime64]
    closes: NDArray[np.float64]
    opens: NDArray[np.float64]
    volumes: NDArray[np.float64] | None = None
    fresh_starts: tuple[date, ...] = ()
