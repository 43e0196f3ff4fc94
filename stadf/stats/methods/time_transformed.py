"""The paper's time-transformed tests."""

from numpy.typing import ArrayLike

from stadf.stats.methods.common import outcome, tadf_of
from stadf.stats.nulls.calibration import checked_plan
from stadf.stats.results.bubble_test import NAMES, BubbleTest
from stadf.stats.validate.options import Calibration, Kernel, Lags
from stadf.stats.validate.series import checked


def stadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    kernel: Kernel = "uniform",
    bandwidth: float | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The time-transformed test over windows that start with the sample.

    The series is put on a clock on which its variance is constant, so that one table serves any pattern of
    volatility. The table does not allow for heavy tails; calibration="sign-flip" does. The statistic is blind
    to direction, so read `direction` too.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int or "bic"
        The order of the autoregression that corrects the variance for serial correlation, up to 24. "bic"
        chooses it on the whole sample.
    kernel : {"uniform", "gaussian"}
        Of the local regression behind the variance profile.
    bandwidth : float, optional
        Of that regression, as a share of the sample. By default it is cross-validated.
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
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Examples
    --------
    A rise in volatility misleads SADF, but not this test.

    >>> import stadf
    >>> y = stadf.simulate(200, volatility=stadf.volatility_path(200, "shift", 6), seed=2)
    >>> stadf.sadf(y).rejects(), stadf.stadf(y).rejects()
    (True, False)
    """
    sample, plan = checked(y, NAMES["stadf"]), checked_plan(calibration, draws, seed)
    return outcome(tadf_of("stadf", sample, min_window, lags, kernel, bandwidth), sample, plan)


def gstadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    kernel: Kernel = "uniform",
    bandwidth: float | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The time-transformed test over all windows.

    It is to `stadf` as `gsadf` is to `sadf`. The table allows for changing volatility but not for the heavy
    tails of real returns; calibration="sign-flip" allows for both. A rejection speaks of the whole sample,
    not of its last day: for that, use `live_tadf`.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int or "bic"
        The order of the autoregression that corrects the variance for serial correlation, up to 24. "bic"
        chooses it on the whole sample.
    kernel : {"uniform", "gaussian"}
        Of the local regression behind the variance profile.
    bandwidth : float, optional
        Of that regression, as a share of the sample. By default it is cross-validated.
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
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> result = stadf.gstadf(y)
    >>> round(result.statistic, 2), result.rejects(), result.span
    (10.99, True, (24, 106))
    >>> stadf.gstadf(y, calibration="sign-flip", draws=199).pvalue
    0.005
    """
    sample, plan = checked(y, NAMES["gstadf"]), checked_plan(calibration, draws, seed)
    return outcome(tadf_of("gstadf", sample, min_window, lags, kernel, bandwidth), sample, plan)
