"""The paper's data-generating process: a random walk with one bubble, under changing volatility."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.defaults import MAX_SIZE
from stadf.stats.errors import OptionError
from stadf.stats.validate.options import one_of, whole_number

Shape = Literal["shift", "double-shift", "logistic", "trend"]


def volatility_path(size: int, shape: Shape, ratio: float, *, at: float = 0.5) -> Floats:
    """Standard deviations that go from 1 to `ratio`, in one of the paper's four ways.

    Parameters
    ----------
    size : int
        How many: one for each difference.
    shape : {"shift", "double-shift", "logistic", "trend"}
        "shift" jumps and "logistic" glides at `at`. "double-shift" holds the new level from 40% to 60% of the
        sample, and "trend" moves in a straight line.
    ratio : float
        The new standard deviation over the old.
    at : float
        The share of the sample at which it changes.

    Returns
    -------
    ndarray
        To pass to `simulate` as its `volatility`.

    Raises
    ------
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Examples
    --------
    >>> import stadf
    >>> stadf.volatility_path(4, "shift", 3)
    array([1., 1., 3., 3.])
    """
    from scipy.special import expit

    size = whole_number("size", size, 1, MAX_SIZE)
    if not (0 < ratio < np.inf and 0 <= at <= 1):
        raise OptionError(f"ratio must be positive and `at` from 0 to 1, not {ratio!r} and {at!r}.")
    share = np.arange(1, size + 1) / size
    progress = {
        "shift": share > at,
        "double-shift": (share > 0.4) & (share <= 0.6),
        "logistic": expit(50 * (share - at)),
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
    """Draw a random walk with at most one bubble: y[t] = rho[t] y[t-1] + sigma[t] e[t].

    The e and y[0] are standard normal, so a bubble is as likely to point down as up.

    Parameters
    ----------
    size : int
        T, the number of differences.
    growth : float
        In the bubble, rho is 1 + `growth`. The default gives no bubble.
    start : float
        The share of the sample at which the bubble starts.
    end : float
        The share at which it ends.
    collapse : float
        After the bubble, rho is 1 - `collapse`.
    recovery : float, optional
        The share at which the collapse ends and rho is 1 again. By default the end of the sample.
    volatility : float or array
        One sigma, or `size` of them, as from `volatility_path`.
    count : int, optional
        The number of series. They come one to a row, so transpose them for a panel test.
    seed : int or Generator, optional
        Without one, each call differs.

    Returns
    -------
    ndarray
        `size` + 1 values, or `count` such rows.

    Raises
    ------
    OptionError
        If an argument is out of range, or the bubble would overflow.

    References
    ----------
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Examples
    --------
    >>> import stadf
    >>> stadf.simulate(200, growth=0.05, count=3, seed=0).shape
    (3, 201)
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
