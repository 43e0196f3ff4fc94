"""What each signal said on each day of one coin, beside what came next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Cause, Measurement, Prices
from stadf.rules.episodes.surges import follow_surges
from stadf.rules.fall_odds import odds_by_day, volatility
from stadf.rules.hindsight import boom_peaks, moves_ahead
from stadf.scorecard.metrics import Flags
from stadf.settings import Method
from stadf.stats.array_types import Floats, Ints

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
    evidence = np.any([[_evidence(result, method.level) for result in row] for row in by_window], axis=0)
    rising, falling = rules[0] | evidence[:, 0], evidence[:, 1]
    surging = follow_surges(prices, method.surges, method.max_gap, days[0], days[-1]).open_on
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


def _evidence(result: Measurement, level: float) -> tuple[bool, bool]:
    """Whether a rise, and whether a fall, survives the correction."""
    corrected = result.direction if (result.p_corrected or 1) <= level else None
    return (result.p_live or 1) <= level or corrected == "up", corrected == "down"
