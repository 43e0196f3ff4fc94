"""Binds a statistic to its checked options, and turns it into a result."""

import math

from stadf.stats.nulls.calibration import Plan, null_of
from stadf.stats.nulls.distributions import Null
from stadf.stats.results.bubble_test import NAMES, BubbleTest
from stadf.stats.statistics import Adf, Statistic, Tadf, TadfName
from stadf.stats.validate.options import (
    KERNELS,
    Kernel,
    Lags,
    checked_bandwidth,
    checked_window,
    chosen_lags,
    one_of,
)
from stadf.stats.validate.series import Sample, undefined


def adf_of(
    sample: Sample, min_window: int | None, lags: Lags, max_lags: int | None, every_start: bool
) -> Adf:
    count = chosen_lags(lags, sample.y, max_lags)
    return Adf(sample.size, checked_window(min_window, sample.size, count), count, every_start)


def tadf_of(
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


def outcome(statistic: Statistic, sample: Sample, plan: Plan, null: Null | None = None) -> BubbleTest:
    supremum = statistic.supremum(sample.y)
    defined = math.isfinite(supremum.value)
    # Only the live test can be undefined on a valid sample: when the series is above no earlier value.
    if not defined and not (
        statistic.name == "live_tadf" and supremum.retiming and supremum.retiming.z.any()
    ):
        raise undefined(NAMES[statistic.name])
    null = null or null_of(statistic, sample, plan)
    return BubbleTest(
        statistic, sample, supremum, plan, null, null.pvalue(supremum.value) if defined else 1.0
    )
