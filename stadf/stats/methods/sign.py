"""The tests on the signs of the differences."""

from numpy.typing import ArrayLike

from stadf.stats.methods.common import outcome
from stadf.stats.nulls.calibration import checked_plan
from stadf.stats.results.bubble_test import NAMES, BubbleTest
from stadf.stats.statistics import Sign
from stadf.stats.validate.options import Calibration, checked_window
from stadf.stats.validate.series import checked


def sign_sadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """SADF without intercept on the cumulated signs of the differences.

    Signs have no volatility, so the table holds however it changes. It assumes that no difference is 0: if
    many are, use calibration="sign-flip".

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    calibration : {"table", "sign-flip", "log-sign-flip", "wild-bootstrap"}
        Where the p-value comes from: Gaussian random walks; the differences with random signs; for price
        levels, the log returns with random signs; or the differences times standard normals.
    draws : int, optional
        The number of resamples, 999 by default. With "table", it simulates a table of that many walks in
        place of the shipped one.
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
    >>> result = stadf.sign_sadf(y)
    >>> round(result.statistic, 2), result.rejects(), result.span
    (6.36, True, (0, 122))
    """
    sample, plan = checked(y, NAMES["sign_sadf"]), checked_plan(calibration, draws, seed)
    return outcome(Sign(sample.size, checked_window(min_window, sample.size), 0, False), sample, plan)


def sign_gsadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The sign test over all windows.

    It is to `sign_sadf` as `gsadf` is to `sadf`. Its table assumes that no difference is 0: if many are, use
    calibration="sign-flip".

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    calibration : {"table", "sign-flip", "log-sign-flip", "wild-bootstrap"}
        Where the p-value comes from: Gaussian random walks; the differences with random signs; for price
        levels, the log returns with random signs; or the differences times standard normals.
    draws : int, optional
        The number of resamples, 999 by default. With "table", it simulates a table of that many walks in
        place of the shipped one.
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
    >>> result = stadf.sign_gsadf(y)
    >>> round(result.statistic, 2), result.rejects(), result.span
    (22.26, True, (95, 122))
    """
    sample, plan = checked(y, NAMES["sign_gsadf"]), checked_plan(calibration, draws, seed)
    return outcome(Sign(sample.size, checked_window(min_window, sample.size), 0, True), sample, plan)
