"""What each signal said on each day of one coin, beside what came next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Cause, Measurement, Prices, Status
from stadf.model.spans import Span
from stadf.rules.episodes.surges import follow_surges
from stadf.rules.fall_odds import odds_by_day, volatility
from stadf.rules.forward_returns import CleanPrices, moves_ahead
from stadf.rules.status import status_without_alert
from stadf.scorecard.metrics import Flags
from stadf.settings import Method
from stadf.stats.array_types import Floats, Ints

BOOM_DAYS = 90
BOOM_MULTIPLE = 3.0
BUST = 0.5
HIGH_ODDS = 0.4
SIGNALS = (
    "stadf alert",
    "SADF rejects",
    "STADF rejects",
    "alert or watch",
    "surge",
    f"odds of {HIGH_ODDS:.0%} or more",
)


class Signals(NamedTuple):
    """A value for each priced day, NaN where unknown. `flagged` has a row for each of `SIGNALS`.

    `calm` marks the days called explained or clear, and `peaks` holds the positions of the booms' peaks.
    """

    days: NDArray[np.datetime64]
    tested: Flags
    flagged: Flags
    calm: Flags
    odds: Floats
    volatility: Floats
    fell: Floats
    rose: Floats
    peaks: Ints


def signals_of(
    prices: Prices, by_window: Sequence[Sequence[Measurement]], tested: Flags, rules: Flags, method: Method
) -> Signals:
    """`rules` holds the rows of the first three signals."""
    days = prices.days.tolist()
    statuses = [
        {status_without_alert(found, method.level)[0] for found in day if not found.cause}
        for day in zip(*by_window, strict=True)
    ]
    rising = rules[0] | [Status.WATCH in day for day in statuses]
    falling = np.array([Status.FALLING in day for day in statuses])
    surging = follow_surges(prices, method, Span(days[0], days[-1])).open_on
    said = odds_by_day(prices, method.max_gap, days[0]).values()
    odds = np.array([np.nan if isinstance(value, Cause) else value for value in said])
    peaks = boom_peaks(prices, method.max_gap)
    return Signals(
        prices.days,
        tested,
        np.vstack((rules, rising, [day in surging for day in days], odds >= HIGH_ODDS)),
        tested & ~rising & ~falling,
        odds,
        volatility(prices),
        *moves_ahead(prices, method.max_gap),
        peaks[tested[peaks]],
    )


def boom_peaks(prices: Prices, max_gap: int) -> Ints:
    """The closes that are the highest for 90 days on both sides, after a tripling and before a halving."""
    paths = CleanPrices(prices, max_gap).paths(BOOM_DAYS, before=BOOM_DAYS)
    highest = np.nan_to_num(paths).argmax(axis=1) == BOOM_DAYS
    tripled = paths[:, BOOM_DAYS] >= BOOM_MULTIPLE * np.fmin.reduce(paths[:, : BOOM_DAYS + 1], axis=1)
    halved = np.fmin.reduce(paths[:, BOOM_DAYS:], axis=1) <= BUST * paths[:, BOOM_DAYS]
    return np.flatnonzero(highest & tripled & halved)
