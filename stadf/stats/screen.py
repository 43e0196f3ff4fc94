"""Everything the nightly job needs from one sample, as plain numbers and as fast as it can be had."""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.arrays import Floats
from stadf.stats.defaults import candidate_reaches, default_window
from stadf.stats.draws import two_way_moves
from stadf.stats.errors import OptionError
from stadf.stats.kernels.comparators import precisions
from stadf.stats.kernels.flips import DRAWS, screen_sample
from stadf.stats.null import Resampled
from stadf.stats.sample import Sample, as_floats, checked, checked_labels, require_positive, undefined
from stadf.stats.tables import shipped
from stadf.stats.unions import UNION_LEVEL, comparators, union

Scale = Literal["log", "level"]


class Screening(NamedTuple):
    """Positions index the prices. The first four p-values are from tables, the others from sign flips."""

    min_window: int
    bandwidth: float
    sadf: float
    gsadf: float
    stadf: float
    gstadf: float
    p_sadf: float
    p_gsadf: float
    p_stadf: float
    p_gstadf: float
    p_corrected: float
    span: tuple[int, int]
    direction: Literal["up", "down"]
    live_tadf: float | None
    p_live: float
    live_start: int | None
    eta: Floats


class SecondOpinions(NamedTuple):
    """p-values of the wild-bootstrap SADF, of SBZ and of the sign union."""

    p_sadf_b: float
    p_sbz: float
    p_sign_union: float


def screen(prices: ArrayLike, *, scale: Scale) -> Screening:
    """The figures that the nightly job stores for these positive closes, oldest first.

    `p_corrected` and `p_live` use the draws of `corrected_tadf` and `live_tadf`, but stop at the tenth
    that reaches the statistic. They equal those tests' p-values up to 0.01, and are coarser above it.
    """
    sample = _on_scale(prices, scale)
    size, compound = sample.size, scale == "level"
    m, reaches = default_window(size), candidate_reaches(size)
    statistics, (p_corrected, p_live), (chosen, start, end, runup), eta = screen_sample(
        sample.y,
        two_way_moves(sample.values if compound else sample.y, compound),
        compound,
        m,
        reaches,
        *_union_scales(size),
    )
    sadf, gsadf, stadf, gstadf, live = statistics
    for name, value in zip(("SADF", "GSADF", "STADF", "GSTADF"), statistics, strict=False):
        if not math.isfinite(value):
            raise undefined(name)
    rising = math.isfinite(live)
    return Screening(
        min_window=m,
        bandwidth=float(reaches[chosen]) / size,
        sadf=sadf,
        gsadf=gsadf,
        stadf=stadf,
        gstadf=gstadf,
        p_sadf=shipped("sadf", size).pvalue(sadf),
        p_gsadf=shipped("gsadf", size).pvalue(gsadf),
        p_stadf=shipped("stadf", size).pvalue(stadf),
        p_gstadf=shipped("gstadf", size).pvalue(gstadf),
        p_corrected=p_corrected,
        span=(start, end),
        direction="up" if sample.y[end] > sample.y[start] else "down",
        live_tadf=live if rising else None,
        p_live=p_live,
        live_start=runup if rising else None,
        eta=eta,
    )


def second_opinions(prices: ArrayLike, *, scale: Scale) -> SecondOpinions:
    """What the nightly job adds for a flagged asset: three bootstrap tests on the same 999 draws."""
    sample = _on_scale(prices, scale)
    sadf, bz, sign = comparators(sample.y, precisions(sample.y), default_window(sample.size), DRAWS, 0)
    if not math.isfinite(sadf[0]):
        raise undefined("SADF")
    rows = sadf, union(sadf, bz), union(sadf, sign)
    return SecondOpinions(*(Resampled(row[1:]).pvalue(row[0]) for row in rows))


@cache
def _union_scales(size: int) -> tuple[float, float]:
    single, double = shipped("stadf", size), shipped("gstadf", size)
    return single.critical_value(UNION_LEVEL), double.critical_value(UNION_LEVEL)


def _on_scale(prices: ArrayLike, scale: Scale) -> Sample:
    if scale not in ("log", "level"):
        raise OptionError(f"scale must be 'log' or 'level', not {scale!r}.")
    values = as_floats(prices)
    checked_labels(prices)
    require_positive(values)
    return checked(np.log(values) if scale == "log" else values)
