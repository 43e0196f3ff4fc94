"""Value-at-risk and expected shortfall, from the outcomes of a book's coins."""

import math
from typing import NamedTuple

from stadf.stats.array_types import Floats

# With more of a book's gross value left out, its figures would mislead.
MOST_LEFT_OUT = 0.2


class Tail(NamedTuple):
    """Losses are positive. `contributions` has each coin's part of the `shortfall`."""

    var: float
    shortfall: float
    contributions: Floats
    losses: Floats


def tail_of(outcomes: Floats, values: Floats, level: float) -> Tail:
    """It needs at least `fewest_outcomes(level)` columns."""
    parts = -values[:, None] * outcomes
    losses = parts.sum(axis=0)
    rank = math.ceil(round(level * (len(losses) + 1), 9))
    worst = losses.argsort(kind="stable")[rank - 1 :]
    # Adding zero keeps a hedged book from showing a loss of -0.
    var, shortfall = float(losses[worst[0]]) + 0, float(losses[worst].mean()) + 0
    return Tail(var, shortfall, parts[:, worst].mean(axis=1) + 0, losses)


def fewest_outcomes(level: float) -> int:
    """With fewer, even the worst outcome is passed more often than the level allows."""
    return math.ceil(round(level / (1 - level), 6))


def too_much_left_out(share: float) -> bool:
    return round(share, 9) > MOST_LEFT_OUT
