"""The tests behind the nightly verdict, which are calibrated by sign flips."""

from dataclasses import replace

from numpy.typing import ArrayLike

from stadf.stats.errors import OptionError
from stadf.stats.methods.common import outcome, tadf_of
from stadf.stats.methods.unions import UNION_LEVEL
from stadf.stats.nulls.calibration import Plan, checked_plan, table_null
from stadf.stats.results.bubble_test import NAMES, BubbleTest
from stadf.stats.statistics import Corrected
from stadf.stats.validate.options import Calibration, Kernel, Lags
from stadf.stats.validate.series import checked


def live_tadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    kernel: Kernel = "uniform",
    bandwidth: float | None = None,
    calibration: Calibration = "sign-flip",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The time-transformed test over rising windows that end with the sample.

    It asks whether the last value stands explosively far above some earlier one. Its span starts where the
    run-up did. After a very large rise it can go on rejecting well into the crash, so read `retraced` before
    you call the rise current.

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
        If no window rises, its statistic is NaN and its p-value 1.

    Raises
    ------
    SampleError
        If the series is too short or long, is constant, has no noise, holds NaN, or has dates that do not
        ascend.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    This test is the project's own. It builds on Kurozumi, Skrobotov and Tsarev, Time-transformed test for
    bubbles under non-stationary volatility. arXiv:2012.13937.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, start=0.8, end=1.0, seed=1))
    >>> result = stadf.live_tadf(y)
    >>> result.rejects(), result.retraced
    (True, 0.0)
    """
    sample, plan = checked(y, NAMES["live_tadf"]), checked_plan(calibration, draws, seed)
    return outcome(tadf_of("live_tadf", sample, min_window, lags, kernel, bandwidth), sample, plan)


def corrected_tadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    kernel: Kernel = "uniform",
    bandwidth: float | None = None,
    calibration: Calibration = "sign-flip",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """STADF and GSTADF as one test that allows for changing volatility and heavy tails.

    The statistic is the larger of the two, each over its 5% table value, and its span is GSTADF's window.
    Sign flips make it exact if the signs of the returns are fair coin tosses given their sizes.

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
    calibration : {"sign-flip", "log-sign-flip", "wild-bootstrap"}
        Where the p-value comes from: the differences with random signs; for price levels, the log returns
        with random signs; or the differences times standard normals. It has no table.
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
    This test is the project's own. It builds on Kurozumi, Skrobotov and Tsarev, Time-transformed test for
    bubbles under non-stationary volatility. arXiv:2012.13937.

    Examples
    --------
    >>> import stadf
    >>> y = abs(stadf.simulate(200, growth=0.08, seed=1))
    >>> result = stadf.corrected_tadf(y)
    >>> result.pvalue, result.direction
    (0.001, 'up')
    """
    sample, plan = checked(y, NAMES["corrected_tadf"]), checked_plan(calibration, draws, seed)
    if calibration == "table":
        raise OptionError("corrected_tadf has no table. Resample it, or use the tables of stadf and gstadf.")
    single = tadf_of("stadf", sample, min_window, lags, kernel, bandwidth)
    double = replace(single, kind="gstadf")
    scales = [table_null(member, Plan()).critical_value(UNION_LEVEL) for member in (single, double)]
    return outcome(
        Corrected(single.size, single.m, single.lags, kernel, single.bandwidth, *scales), sample, plan
    )
