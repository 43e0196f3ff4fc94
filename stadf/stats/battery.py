"""Every test on one series."""

from typing import Literal

from numpy.typing import ArrayLike

from stadf.stats import api
from stadf.stats.options import Lags
from stadf.stats.result import BubbleTest


def run_all(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    flips: Literal["sign-flip", "log-sign-flip"] = "sign-flip",
) -> dict[str, BubbleTest]:
    """Results by the name of their function; `sadf_b` and `gsadf_b` are the wild-bootstrap ones.

    `lags` goes to the tests that take it. `flips` calibrates the last two: use "log-sign-flip"
    when y holds price levels.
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
