"""The weighted test and the unions of rejections, which have no table."""

from numpy.typing import ArrayLike

from stadf.stats.kernels.comparators import precisions
from stadf.stats.kernels.flips import DRAWS
from stadf.stats.methods.common import outcome
from stadf.stats.methods.unions import comparators, union, union_ratio
from stadf.stats.nulls.calibration import Plan, checked_plan
from stadf.stats.nulls.distributions import Resampled
from stadf.stats.results.bubble_test import NAMES, BubbleTest
from stadf.stats.statistics import Bz, Sign, Union
from stadf.stats.validate.options import checked_window
from stadf.stats.validate.series import Sample, checked


def bz(y: ArrayLike, *, min_window: int | None = None, draws: int | None = None, seed: int = 0) -> BubbleTest:
    """The weighted least-squares test, against the wild bootstrap.

    Each difference is weighted by the inverse of a kernel estimate of its variance, which is held fixed
    across the draws. Windows start with the sample.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    draws : int, optional
        The number of resamples, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    BubbleTest
        The statistic, its p-value, the window behind it, and its path.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    Harvey, Leybourne and Zu (2019). Testing explosive bubbles with time-varying volatility. Econometric
    Reviews 38.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> result = stadf.bz(y)
    >>> round(result.statistic, 2), result.rejects(), result.span
    (4.68, True, (0, 120))
    """
    sample, plan = checked(y, NAMES["bz"]), checked_plan("wild-bootstrap", draws, seed)
    m = checked_window(min_window, sample.size)
    return outcome(Bz(sample.size, m, 0, precisions(sample.y)), sample, plan)


def sbz(
    y: ArrayLike, *, min_window: int | None = None, draws: int | None = None, seed: int = 0
) -> BubbleTest:
    """The union of rejections of SADF and BZ, against the wild bootstrap.

    The statistic is the larger of the two, once their 5% bootstrap values have put BZ on the scale of SADF.
    It keeps most of the power of whichever suits the sample.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    draws : int, optional
        The number of resamples, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    BubbleTest
        The statistic, its p-value, the window behind it, and its path.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    Harvey, Leybourne and Zu (2019). Testing explosive bubbles with time-varying volatility. Econometric
    Reviews 38.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> stadf.sbz(y).pvalue
    0.001
    """
    sample, plan = checked(y, NAMES["sbz"]), checked_plan("wild-bootstrap", draws, seed)
    return _union(sample, min_window, plan, with_bz=True)


def sign_union(
    y: ArrayLike, *, min_window: int | None = None, draws: int | None = None, seed: int = 0
) -> BubbleTest:
    """The union of rejections of SADF and the sign test, against the wild bootstrap.

    The statistic is the larger of the two, once their 5% bootstrap values have put the sign test on the scale
    of SADF.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    draws : int, optional
        The number of resamples, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    BubbleTest
        The statistic, its p-value, the window behind it, and its path.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    Harvey, Leybourne and Zu (2020). Sign-based unit root tests for explosive financial bubbles in the
    presence of deterministically time-varying volatility. Econometric Theory 36.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> stadf.sign_union(y).pvalue
    0.001
    """
    sample, plan = checked(y, NAMES["sign_union"]), checked_plan("wild-bootstrap", draws, seed)
    return _union(sample, min_window, plan, with_bz=False)


def _union(sample: Sample, min_window: int | None, plan: Plan, with_bz: bool) -> BubbleTest:
    size, m, weights = sample.size, checked_window(min_window, sample.size), precisions(sample.y)
    plain, weighted, signs = comparators(sample.y, weights, m, plan.draws or DRAWS, plan.seed)
    other, values = (Bz(size, m, 0, weights), weighted) if with_bz else (Sign(size, m, 0, False), signs)
    statistic = Union(size, m, 0, other, union_ratio(plain, values))
    return outcome(statistic, sample, plan, Resampled(union(plain, values)[1:]))
