"""The public tests. Each takes an array, list or Series, oldest first, and tests it as given.

Arguments that several of them share:

min_window   the fewest differences in a window; by default floor(0.01 T + 1.8 sqrt(T))
lags         a number, or "bic" to choose it on the whole sample
calibration  where the p-value comes from: "table", "sign-flip", "log-sign-flip" or "wild-bootstrap"
draws, seed  of the resampling (999 draws by default), or of a table simulated in place of the shipped one
kernel       "uniform" or "gaussian", for the local regression behind the variance profile
bandwidth    of that regression as a share of the sample; cross-validated by default
"""

import math
from dataclasses import replace

from numpy.typing import ArrayLike

from stadf.stats.calibration import Plan, checked_plan, null_of, table_null
from stadf.stats.defaults import LEVELS, MAX_SIZE, MIN_SIZE
from stadf.stats.errors import OptionError
from stadf.stats.kernels.comparators import precisions
from stadf.stats.kernels.flips import DRAWS
from stadf.stats.null import Null, Resampled
from stadf.stats.options import (
    KERNELS,
    Calibration,
    Kernel,
    Lags,
    checked_bandwidth,
    checked_lags,
    checked_window,
    chosen_lags,
    one_of,
    whole_number,
)
from stadf.stats.result import NAMES, BubbleTest
from stadf.stats.sample import Sample, checked, undefined
from stadf.stats.statistics import Adf, Bz, Corrected, Sign, Statistic, Tadf, TadfName, Union
from stadf.stats.tables import STATISTICS
from stadf.stats.unions import UNION_LEVEL, comparators, union, union_ratio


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
    """The largest Dickey-Fuller t-ratio over windows that start with the sample (Phillips, Wu and Yu).

    Its table assumes constant volatility. calibration="wild-bootstrap" does not, and gives SADF_b.
    """
    sample, plan = checked(y, NAMES["sadf"]), checked_plan(calibration, draws, seed)
    return _test(_adf(sample, min_window, lags, max_lags, False), sample, plan)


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
    """The largest Dickey-Fuller t-ratio over all windows (Phillips, Shi and Yu).

    Its table assumes constant volatility. calibration="wild-bootstrap" does not.
    """
    sample, plan = checked(y, NAMES["gsadf"]), checked_plan(calibration, draws, seed)
    return _test(_adf(sample, min_window, lags, max_lags, True), sample, plan)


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
    """The time-transformed test over windows that start with the sample (Kurozumi, Skrobotov and Tsarev).

    Its table allows for changing volatility but not for heavy tails; calibration="sign-flip" allows
    for both. `lags` corrects the variance for serial correlation.
    """
    sample, plan = checked(y, NAMES["stadf"]), checked_plan(calibration, draws, seed)
    return _test(_tadf("stadf", sample, min_window, lags, kernel, bandwidth), sample, plan)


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
    """The time-transformed test over all windows. The arguments are those of `stadf`."""
    sample, plan = checked(y, NAMES["gstadf"]), checked_plan(calibration, draws, seed)
    return _test(_tadf("gstadf", sample, min_window, lags, kernel, bandwidth), sample, plan)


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
    """Is the series rising explosively now? The time-transformed test over rising windows that end last.

    The span starts where the run-up did. If no window rises, the statistic is NaN and the p-value 1.
    """
    sample, plan = checked(y, NAMES["live_tadf"]), checked_plan(calibration, draws, seed)
    return _test(_tadf("live_tadf", sample, min_window, lags, kernel, bandwidth), sample, plan)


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
    """STADF and GSTADF as one test, by resampling: the larger of the two, each over its 5% table value."""
    sample, plan = checked(y, NAMES["corrected_tadf"]), checked_plan(calibration, draws, seed)
    if calibration == "table":
        raise OptionError("corrected_tadf has no table. Resample it, or use the tables of stadf and gstadf.")
    single = _tadf("stadf", sample, min_window, lags, kernel, bandwidth)
    double = replace(single, kind="gstadf")
    scales = [table_null(member, Plan()).critical_value(UNION_LEVEL) for member in (single, double)]
    return _test(
        Corrected(single.size, single.m, single.lags, kernel, single.bandwidth, *scales), sample, plan
    )


def sign_sadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """SADF without intercept on the cumulated signs of the differences (Harvey, Leybourne and Zu).

    Its table assumes that no difference is 0. If many are, use calibration="sign-flip".
    """
    sample, plan = checked(y, NAMES["sign_sadf"]), checked_plan(calibration, draws, seed)
    return _test(Sign(sample.size, checked_window(min_window, sample.size), 0, False), sample, plan)


def sign_gsadf(
    y: ArrayLike,
    *,
    min_window: int | None = None,
    calibration: Calibration = "table",
    draws: int | None = None,
    seed: int = 0,
) -> BubbleTest:
    """The sign test over all windows. The arguments are those of `sign_sadf`."""
    sample, plan = checked(y, NAMES["sign_gsadf"]), checked_plan(calibration, draws, seed)
    return _test(Sign(sample.size, checked_window(min_window, sample.size), 0, True), sample, plan)


def bz(y: ArrayLike, *, min_window: int | None = None, draws: int | None = None, seed: int = 0) -> BubbleTest:
    """The weighted least-squares test of Harvey, Leybourne and Zu, against the wild bootstrap."""
    sample, plan = checked(y, NAMES["bz"]), checked_plan("wild-bootstrap", draws, seed)
    m = checked_window(min_window, sample.size)
    return _test(Bz(sample.size, m, 0, precisions(sample.y)), sample, plan)


def sbz(
    y: ArrayLike, *, min_window: int | None = None, draws: int | None = None, seed: int = 0
) -> BubbleTest:
    """The union of rejections of SADF and BZ, against the wild bootstrap."""
    sample, plan = checked(y, NAMES["sbz"]), checked_plan("wild-bootstrap", draws, seed)
    return _union(sample, min_window, plan, with_bz=True)


def sign_union(
    y: ArrayLike, *, min_window: int | None = None, draws: int | None = None, seed: int = 0
) -> BubbleTest:
    """The union of rejections of SADF and the sign test, against the wild bootstrap."""
    sample, plan = checked(y, NAMES["sign_union"]), checked_plan("wild-bootstrap", draws, seed)
    return _union(sample, min_window, plan, with_bz=False)


def critical_values(
    test: str, size: int, *, min_window: int | None = None, lags: int = 0
) -> dict[float, float]:
    """Table critical values at 10%, 5% and 1% for the function named `test`, on `size` differences."""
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


def _adf(sample: Sample, min_window: int | None, lags: Lags, max_lags: int | None, every_start: bool) -> Adf:
    count = chosen_lags(lags, sample.y, max_lags)
    return Adf(sample.size, checked_window(min_window, sample.size, count), count, every_start)


def _tadf(
    kind: TadfName,
    sample: Sample,
    min_window: int | None,
    lags: Lags,
    kernel: Kernel,
    bandwidth: float | None,
) -> Tadf:
    one_of("kernel", kernel, KERNELS)
    size = sample.size
    m, count = checked_window(min_window, size), chosen_lags(lags, sample.y)
    return Tadf(size, m, count, kernel, checked_bandwidth(bandwidth, size), kind)


def _union(sample: Sample, min_window: int | None, plan: Plan, with_bz: bool) -> BubbleTest:
    size, m, weights = sample.size, checked_window(min_window, sample.size), precisions(sample.y)
    plain, weighted, signs = comparators(sample.y, weights, m, plan.draws or DRAWS, plan.seed)
    other, values = (Bz(size, m, 0, weights), weighted) if with_bz else (Sign(size, m, 0, False), signs)
    statistic = Union(size, m, 0, other, union_ratio(plain, values))
    return _test(statistic, sample, plan, Resampled(union(plain, values)[1:]))


def _test(statistic: Statistic, sample: Sample, plan: Plan, null: Null | None = None) -> BubbleTest:
    supremum = statistic.supremum(sample.y)
    defined = math.isfinite(supremum.value)
    # Only the live test can be undefined on a sound sample: when the series is above no earlier value.
    if not defined and not (
        statistic.name == "live_tadf" and supremum.retiming and supremum.retiming.z.any()
    ):
        raise undefined(NAMES[statistic.name])
    null = null or null_of(statistic, sample, plan)
    return BubbleTest(
        statistic, sample, supremum, plan, null, null.pvalue(supremum.value) if defined else 1.0
    )
