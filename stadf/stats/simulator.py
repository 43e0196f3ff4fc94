"""The paper's data-generating process: a random walk with one bubble, under changing volatility."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.arrays import Floats
from stadf.stats.defaults import MAX_SIZE
from stadf.stats.errors import OptionError
from stadf.stats.options import one_of, whole_number

Shape = Literal["shift", "double-shift", "logistic", "trend"]


def volatility_path(size: int, shape: Shape, ratio: float, *, at: float = 0.5) -> Floats:
    """`size` standard deviations that go from 1 to `ratio`, in one of the paper's four ways.

    "shift" jumps and "logistic" glides at the share `at` of the sample. "double-shift" holds the
    new level from 40% to 60% of it, and "trend" moves in a straight line.
    """
    size = whole_number("size", size, 1, MAX_SIZE)
    if not (0 < ratio < np.inf and 0 <= at <= 1):
        raise OptionError(f"ratio must be positive and `at` from 0 to 1, not {ratio!r} and {at!r}.")
    share = np.arange(1, size + 1) / size
    progress = {
        "shift": share > at,
        "double-shift": (share > 0.4) & (share <= 0.6),
        "logistic": 1 / (1 + np.exp(-50 * (share - at))),
        "trend": share,
    }
    one_of("shape", shape, tuple(progress))
    return 1.0 + (ratio - 1.0) * np.asarray(progress[shape], dtype=np.float64)


def simulate(
    size: int,
    *,
    growth: float = 0.0,
    start: float = 0.4,
    end: float = 0.6,
    collapse: float = 0.0,
    recovery: float | None = None,
    volatility: ArrayLike = 1.0,
    count: int | None = None,
    seed: int | np.random.Generator | None = None,
) -> Floats:
    """A series of `size` + 1 values, or `count` such rows, with y_t = rho_t y_{t-1} + sigma_t e_t.

    rho is 1 + `growth` from the share `start` of the sample to `end`, then 1 - `collapse` until
    `recovery` (the end of the sample by default), and 1 elsewhere. `volatility` is one sigma or
    `size` of them. The e_t and y_0 are standard normal, so a bubble is as likely to point down as up.
    """
    size = whole_number("size", size, 1, MAX_SIZE)
    rows = 1 if count is None else whole_number("count", count, 1, 1_000_000_000 // size)
    recovery = 1.0 if recovery is None else recovery
    if not 0 <= start <= end <= recovery <= 1:
        raise OptionError("start, end and recovery are shares of the sample, and must ascend from 0 to 1.")
    if not (growth >= 0 and 0 <= collapse <= 1):
        raise OptionError("growth must be 0 or more and collapse from 0 to 1, such as 0.02 for 2% a step.")
    sigma = np.asarray(volatility, dtype=np.float64)
    if sigma.shape not in ((), (size,)) or not np.all(np.isfinite(sigma) & (sigma >= 0)):
        raise OptionError(f"volatility must be one standard deviation, or {size} of them, none negative.")

    first, last, recovered = (int(share * size + 1e-9) for share in (start, end, recovery))
    if (last - first) * np.log1p(growth) > 600:
        raise OptionError("A bubble this fast and long overflows. Lower growth, or shorten it.")
    roots = np.ones(size + 1)
    roots[first + 1 : last + 1] += growth
    roots[last + 1 : recovered + 1] -= collapse
    y = np.random.default_rng(seed).standard_normal((rows, size + 1))
    y[:, 1:] *= sigma
    for t in range(1, size + 1):
        y[:, t] += roots[t] * y[:, t - 1]
    return y[0, :] if count is None else y
