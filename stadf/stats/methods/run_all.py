"""Every test on one series."""

from typing import Literal

from numpy.typing import ArrayLike

from stadf.stats import api
from stadf.stats.results.bubble_test import BubbleTest
from stadf.stats.validate.options import Lags


def run_all(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    flips: Literal["sign-flip", "log-sign-flip"] = "sign-flip",
) -> dict[str, BubbleTest]:
    """Run every test on one series.

    Parameters
    ----------
    y : array, list or Series
        From 31 to 100,001 values, oldest first. It is tested as given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int or "bic"
        Passed to the tests that take it.
    flips : {"sign-flip", "log-sign-flip"}
        The null of `corrected_tadf` and `live_tadf`. Use "log-sign-flip" when `y` holds price levels.

    Returns
    -------
    dict
        Each `BubbleTest` by the name of its function. "sadf_b" and "gsadf_b" are the wild-bootstrap ones.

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
    >>> results = stadf.run_all(y)
    >>> len(results), results["gstadf"].rejects()
    (13, True)
    """
    return {
        "sadf": api.sadf(y, min_window=min_window, lags=lags),
        "gsadf": api.gsadf(y, min_window=min_window, lags=lags),
        "stadf": api.stadf(y, min_window=min_window, lags=lags),
        "gstadf": api.gstadf(y, min_window=min_window, lags=lags),
        "sadf_b": api.sadf(y, min_window=min_window, lags=lags, calibration="wild-bootstrap"),
        "gsadf_b": api.gsadf(y, min_window=min_window, lags=lags, calibration="wild-bootstrap"),
        "bz": api.bz(y, min_window=min_window),
        "sbz": api.sbz(y, min_window=min_window),
        "sign_sadf": api.sign_sadf(y, min_window=min_window),
        "sign_gsadf": api.sign_gsadf(y, min_window=min_window),
        "sign_union": api.sign_union(y, min_window=min_window),
        "corrected_tadf": api.corrected_tadf(y, min_window=min_window, lags=lags, calibration=flips),
        "live_tadf": api.live_tadf(y, min_window=min_window, lags=lags, calibration=flips),
    }
