"""Every test of one series, and their critical values."""

from stadf.stats.defaults import LEVELS, MAX_SIZE, MIN_SIZE
from stadf.stats.errors import OptionError
from stadf.stats.methods.bz import bz, sbz, sign_union
from stadf.stats.methods.sign import sign_gsadf, sign_sadf
from stadf.stats.methods.sign_flip import corrected_tadf, live_tadf
from stadf.stats.methods.sup_adf import gsadf, sadf
from stadf.stats.methods.time_transformed import gstadf, stadf
from stadf.stats.nulls.calibration import Plan, table_null
from stadf.stats.statistics import Adf, Sign, Statistic, Tadf
from stadf.stats.tables import STATISTICS
from stadf.stats.validate.options import checked_lags, checked_window, one_of, whole_number

__all__ = [
    "bz",
    "corrected_tadf",
    "critical_values",
    "gsadf",
    "gstadf",
    "live_tadf",
    "sadf",
    "sbz",
    "sign_gsadf",
    "sign_sadf",
    "sign_union",
    "stadf",
]


def critical_values(
    test: str, size: int, *, min_window: int | None = None, lags: int = 0
) -> dict[float, float]:
    """A test's table critical values, without a series.

    They come from Gaussian random walks of the same length. Those for the default options are shipped; others
    are simulated once and kept.

    Parameters
    ----------
    test : str
        The name of its function: "sadf", "gsadf", "stadf", "gstadf", "live_tadf", "sign_sadf" or
        "sign_gsadf".
    size : int
        T, the number of differences, from 30 to 100,000.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)), for T differences.
    lags : int
        As the test would be given. The sign tests take none.

    Returns
    -------
    dict
        The critical value by level: 0.1, 0.05 and 0.01.

    Raises
    ------
    OptionError
        If the test has no table, or an argument is out of range.

    References
    ----------
    Kurozumi, Skrobotov and Tsarev. Time-transformed test for bubbles under non-stationary volatility.
    arXiv:2012.13937.

    Phillips, Shi and Yu (2015). Testing for multiple bubbles: historical episodes of exuberance and collapse
    in the S&P 500. International Economic Review 56.

    Examples
    --------
    >>> import stadf
    >>> round(stadf.critical_values("gsadf", 400)[0.05], 1)
    2.2
    """
    one_of("test", test, STATISTICS)
    size = whole_number("size", size, MIN_SIZE, MAX_SIZE, " It counts differences.")
    lags = checked_lags(lags, size)
    statistic: Statistic
    match test:
        case "sadf" | "gsadf":
            statistic = Adf(size, checked_window(min_window, size, lags), lags, test == "gsadf")
        case "stadf" | "gstadf" | "live_tadf":
            statistic = Tadf(size, checked_window(min_window, size), lags, "uniform", None, test)
        case _:
            if lags:
                raise OptionError("The sign tests take no lags. Leave the argument out.")
            statistic = Sign(size, checked_window(min_window, size), 0, test == "sign_gsadf")
    null = table_null(statistic, Plan())
    return {level: null.critical_value(level) for level in LEVELS}
