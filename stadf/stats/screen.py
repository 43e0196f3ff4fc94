"""Everything the nightly job needs from one sample, as plain numbers and as fast as it can be had."""

import math
from typing import Literal, NamedTuple

import numpy as np

from stadf.stats.arrays import Floats
from stadf.stats.defaults import candidate_reaches, default_window
from stadf.stats.draws import two_way_moves
from stadf.stats.errors import OptionError
from stadf.stats.kernels.comparators import precisions
from stadf.stats.kernels.flips import DRAWS, screen_sample
from stadf.stats.null import Resampled
from stadf.stats.sample import Sample, as_floats, checked, require_positive, undefined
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


def screen(prices: Floats, *, scale: Scale) -> Screening:
    """Test positive closes, oldest first. The same prices always give the same result."""
    sample = _on_scale(prices, scale)
    size, compound = sample.size, scale == "level"
    m, reaches = default_window(size), candidate_reaches(size)
    single, double = shipped("stadf", size), shipped("gstadf", size)
    statistics, (p_corrected, p_live), (chosen, start, end, runup), eta = screen_sample(
        sample.y,
        two_way_moves(sample.values if compound else sample.y, compound),
        compound,
        m,
        reaches,
        single.critical_value(UNION_LEVEL),
        double.critical_value(UNION_LEVEL),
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
        p_stadf=single.pvalue(stadf),
        p_gstadf=double.pvalue(gstadf),
        p_corrected=p_corrected,
        span=(start, end),
        direction="up" if sample.y[end] > sample.y[start] else "down",
        live_tadf=live if rising else None,
        p_live=p_live,
        live_start=runup if rising else None,
        eta=eta,
    )


def second_opinions(prices: Floats, *, scale: Scale) -> tuple[float, float, float]:
    """p-values of the wild-bootstrap SADF, of SBZ and of the sign union, from the same 999 draws."""
    sample = _on_scale(prices, scale)
    sadf, bz, sign = comparators(sample.y, precisions(sample.y), default_window(sample.size), DRAWS, 0)
    if not math.isfinite(sadf[0]):
        raise undefined("SADF")
    plain, with_bz, with_sign = (
        Resampled(row[1:]).pvalue(row[0]) for row in (sadf, union(sadf, bz), union(sadf, sign))
    )
    return plain, with_bz, with_sign


def _on_scale(prices: Floats, scale: Scale) -> Sample:
    if scale not in ("log", "level"):
        raise OptionError(f"scale must be 'log' or 'level', not {scale!r}.")
    values = as_floats(prices)
    require_positive(values)
    return checked(np.log(values) if scale == "log" else values)
