"""The classical tests, whose tables assume constant volatility."""

from numpy.typing import ArrayLike

from stadf.stats.methods.common import adf_of, outcome
from stadf.stats.nulls.calibration import checked_plan
from stadf.stats.results.bubble_test import NAMES, BubbleTest
from stadf.stats.validate.options import Calibration, Lags
from stadf.stats.validate.series import checked


def sadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    max_lags: int | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The largest Dickey-Fuller t-ratio over windows that start with the sample.

    The null is a random walk, and the alternative an explosive stretch, up or down. The table assumes
    constant volatility. calibration="wild-bootstrap" does not, and gives the test known as SADF_b.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int or "bic"
        The number of lagged differences in each regression, up to 24. "bic" chooses it on the whole sample.
    max_lags : int, optional
        The most that "bic" tries. By default floor(4 (T/100)^(1/4)).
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
    Phillips, Wu and Yu (2011). Explosive behavior in the 1990s Nasdaq: when did exuberance escalate asset
    values? International Economic Review 52.

    Harvey, Leybourne, Sollis and Taylor (2016). Tests for explosive financial bubbles in the presence of
    non-stationary volatility. Journal of Empirical Finance 38.

    Examples
    --------
    A rise in volatility misleads the table, but not the bootstrap.

    >>> import stadf
    >>> y = stadf.simulate(200, volatility=stadf.volatility_path(200, "shift", 6), seed=2)
    >>> stadf.sadf(y).rejects(), stadf.sadf(y, calibration="wild-bootstrap").rejects()
    (True, False)
    """
    sample, plan = checked(y, NAMES["sadf"]), checked_plan(calibration, draws, seed)
    return outcome(adf_of(sample, min_window, lags, max_lags, False), sample, plan)


def gsadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    max_lags: int | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The largest Dickey-Fuller t-ratio over all windows.

    Since its windows may start anywhere, it finds a late or a second bubble more often than `sadf` does. The
    table assumes constant volatility; calibration="wild-bootstrap" does not.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int or "bic"
        The number of lagged differences in each regression, up to 24. "bic" chooses it on the whole sample.
    max_lags : int, optional
        The most that "bic" tries. By default floor(4 (T/100)^(1/4)).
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
    Phillips, Shi and Yu (2015). Testing for multiple bubbles: historical episodes of exuberance and collapse
    in the S&P 500. International Economic Review 56.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> result = stadf.gsadf(y)
    >>> round(result.statistic, 2), result.rejects(), result.span
    (25.71, True, (4, 120))
    """
    sample, plan = checked(y, NAMES["gsadf"]), checked_plan(calibration, draws, seed)
    return outcome(adf_of(sample, min_window, lags, max_lags, True), sample, plan)
