"""Everything the nightly job needs from one sample, as plain numbers and as fast as it can be had."""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stadf.stats.array_types import Floats
from stadf.stats.defaults import candidate_reaches, default_window
from stadf.stats.errors import OptionError
from stadf.stats.kernels.comparators import precisions
from stadf.stats.kernels.flips import DRAWS, screen_sample, sign_table
from stadf.stats.methods.unions import UNION_LEVEL, comparators, union
from stadf.stats.nulls.distributions import Resampled
from stadf.stats.nulls.draws import two_way_moves
from stadf.stats.tables import shipped
from stadf.stats.validate.series import (
    Sample,
    as_floats,
    checked,
    checked_labels,
    require_positive,
    undefined,
)

Scale = Literal["log", "level"]


class Screening(NamedTuple):
    """The figures of one sample, as :func:`screen` returns them.

    Positions index the prices, from 0. T is the number of prices less one.

    Attributes
    ----------
    min_window : int
        The shortest window tested, in differences: floor((0.01 + 1.8 / sqrt(T)) T).
    bandwidth : float
        The cross-validated bandwidth of the variance profile, as a share of T.
    sadf, gsadf : float
        The classical statistics, without lags. They assume constant volatility.
    stadf, gstadf : float
        The time-transformed statistics, which allow volatility to change.
    p_sadf, p_gsadf, p_stadf, p_gstadf : float
        Their p-values, from the shipped tables.
    p_corrected : float
        The sign-flip p-value of the union of STADF and GSTADF.
    span : tuple of int
        The first and last position of the window at which GSTADF is attained.
    direction : {"up", "down"}
        Whether the price ends that window above where it began it.
    live_tadf : float or None
        The live statistic, over rising windows that end at the last price. None if no window rises.
    p_live : float
        Its sign-flip p-value; 1 if no window rises.
    live_start : int or None
        The position at which the live statistic's window begins. None if no window rises.
    eta : numpy.ndarray
        The variance profile: for each price, the share of the sample's variance up to it, from 0 to 1.
    """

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
    """The p-values that :func:`second_opinions` returns. Each is a multiple of 0.001.

    Attributes
    ----------
    p_sadf_b : float
        Of SADF, under the wild bootstrap.
    p_sbz : float
        Of the union of SADF and the weighted least-squares test BZ.
    p_sign_union : float
        Of the union of SADF and the sign-based test.
    """

    p_sadf_b: float
    p_sbz: float
    p_sign_union: float


def screen(prices: ArrayLike, *, scale: Scale = "log") -> Screening:
    """The figures that the nightly job stores for these positive closes, oldest first.

    Parameters
    ----------
    prices : array_like
        From 31 to 100,001 positive prices, not their logs.
    scale : {"log", "level"}
        Whether the logs of the prices are tested, or the prices themselves. Signs are flipped on log
        returns in both cases.

    Returns
    -------
    Screening
        The statistics, their p-values, the windows that attain them and the variance profile.

    Raises
    ------
    SampleError
        If the prices are too few or too many, not finite and positive, dated out of order, or so flat that
        a statistic is undefined.
    OptionError
        If `scale` is neither "log" nor "level".

    See Also
    --------
    second_opinions : Three bootstrap tests of the same prices.
    run_all : The same tests as result objects, with their options, paths and plots.

    Notes
    -----
    STADF and GSTADF are those of [1]_. `p_corrected` and `p_live` use the 999 draws of `corrected_tadf` and
    `live_tadf`, but stop at the tenth that reaches the statistic [2]_. They equal those tests' p-values up
    to 0.01, and are coarser above it. The draws are fixed, so the same prices give the same figures. The
    work is done without the GIL, so threads can screen several samples at once.

    References
    ----------
    .. [1] Kurozumi, E., Skrobotov, A. and Tsarev, A. "Time-Transformed Test for Bubbles under
       Non-stationary Volatility". arXiv:2012.13937.
    .. [2] Besag, J. and Clifford, P. (1991). "Sequential Monte Carlo p-values". Biometrika 78, 301-304.

    Examples
    --------
    >>> import numpy as np
    >>> from stadf import screen
    >>> returns = np.random.default_rng(0).normal(0, 0.02, 366)
    >>> returns[-40:] += np.linspace(0, 0.08, 40)
    >>> found = screen(100 * np.exp(returns.cumsum()))
    >>> found.direction, found.p_live <= 0.01
    ('up', True)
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
        _signs(1 << size.bit_length()),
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


def second_opinions(prices: ArrayLike, *, scale: Scale = "log") -> SecondOpinions:
    """What the nightly job adds for a flagged asset: three bootstrap tests on the same 999 draws.

    Parameters
    ----------
    prices : array_like
        From 31 to 100,001 positive prices, oldest first, not their logs.
    scale : {"log", "level"}
        Whether the logs of the prices are tested, or the prices themselves.

    Returns
    -------
    SecondOpinions
        The p-values that `run_all` gives as "sadf_b", "sbz" and "sign_union".

    Raises
    ------
    SampleError
        If the prices are too few or too many, not finite and positive, dated out of order, or so flat that
        SADF is undefined.
    OptionError
        If `scale` is neither "log" nor "level".

    See Also
    --------
    screen : The time-transformed tests of the same prices.

    Notes
    -----
    These are other ways to allow for changing volatility, which [1]_ compares with STADF. Each draw
    multiplies the differences by standard normals. The draws are fixed, so the same prices give the same
    p-values.

    References
    ----------
    .. [1] Kurozumi, E., Skrobotov, A. and Tsarev, A. "Time-Transformed Test for Bubbles under
       Non-stationary Volatility". arXiv:2012.13937.

    Examples
    --------
    >>> import numpy as np
    >>> from stadf import second_opinions
    >>> returns = np.random.default_rng(0).normal(0, 0.02, 366)
    >>> returns[-40:] += np.linspace(0, 0.08, 40)
    >>> second_opinions(100 * np.exp(returns.cumsum())).p_sadf_b <= 0.01
    True
    """
    sample = _on_scale(prices, scale)
    sadf, bz, sign = comparators(sample.y, precisions(sample.y), default_window(sample.size), DRAWS, 0)
    if not math.isfinite(sadf[0]):
        raise undefined("SADF")
    rows = sadf, union(sadf, bz), union(sadf, sign)
    return SecondOpinions(*(Resampled(row[1:]).pvalue(row[0]) for row in rows))


# Signs do not depend on the sample's length, so one table for each power of two serves all.
_signs = cache(sign_table)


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
