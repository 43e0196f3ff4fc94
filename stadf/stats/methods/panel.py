"""Tests of several series at once."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.defaults import candidate_reaches
from stadf.stats.errors import SampleError
from stadf.stats.kernels.flips import DRAWS
from stadf.stats.kernels.panels import mean_adf_paths, mean_lagged_paths, mean_tadf_paths
from stadf.stats.nulls.distributions import Resampled
from stadf.stats.nulls.draws import shared_sign_flips, sieve_bootstraps
from stadf.stats.nulls.progress import with_progress
from stadf.stats.results.panel_test import PanelTest
from stadf.stats.statistics import Adf, Statistic, Tadf
from stadf.stats.validate.frame import Panel, Table, checked_panel
from stadf.stats.validate.options import (
    KERNELS,
    Kernel,
    Lags,
    checked_bandwidth,
    checked_draws,
    checked_window,
    chosen_lags,
    one_of,
)
from stadf.stats.validate.series import require_positive, undefined

# How many values of the drawn paths a result keeps for its pointwise critical values.
KEPT_VALUES = 2_000_000


def panel_gsadf(
    frame: Table, *, min_window: int | None = None, lags: Lags = 0, draws: int | None = None, seed: int = 0
) -> PanelTest:
    """Test several series for a shared explosive episode, assuming constant volatility.

    The statistic is the largest, over dates, of the mean of the series' GSADF paths. Its sieve bootstrap
    fits an autoregression to each series' differences and draws the same dates for all residuals, so that
    the series stay as dependent as they are. If volatility changes, use `panel_gstadf`.

    Parameters
    ----------
    frame : DataFrame, 2-D array or dict of series
        A column for each of two or more series, and a row for each date, oldest first. It is tested as
        given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)).
    lags : int or "bic"
        Lagged differences in each regression and in the bootstrap. "bic" takes the most that any series
        needs.
    draws : int, optional
        The number of bootstrap panels, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    PanelTest
        The statistic, its p-value and its path.

    Raises
    ------
    SampleError
        If there is one column only, or a column starts late, ends early, has a hole or cannot be tested.
        The message names the column, and none is ever dropped.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    Pavlidis, Yusupova, Paya, Peel, Martínez-García, Mack and Grossman (2016). Episodes of exuberance in
    housing markets: in search of the smoking gun. Journal of Real Estate Finance and Economics 53.

    Examples
    --------
    >>> import stadf
    >>> bubbles = abs(stadf.simulate(200, growth=0.04, count=5, seed=1).T)
    >>> result = stadf.panel_gsadf(bubbles, draws=199)
    >>> result.pvalue, result.peak, result.direction
    (0.005, 120, 'up')
    """
    panel = checked_panel(frame, "GSADF")
    draws, seed = checked_draws(draws, seed)
    size, count = panel.first.size, _shared_lags(lags, panel)
    m, draws = checked_window(min_window, size, count), draws or DRAWS
    paths = partial(mean_lagged_paths, m=m, lags=count) if count else partial(mean_adf_paths, m=m)
    blocks = sieve_bootstraps(panel.y, count, draws, seed)
    return _test(Adf(size, m, count, True), panel, paths, "sieve-bootstrap", blocks, draws)


def panel_gstadf(
    frame: Table,
    *,
    min_window: int | None = None,
    lags: Lags = 0,
    kernel: Kernel = "uniform",
    bandwidth: float | None = None,
    calibration: Literal["sign-flip", "log-sign-flip"] = "sign-flip",
    draws: int | None = None,
    seed: int = 0,
) -> PanelTest:
    """Test several series for a shared explosive episode, whatever their volatility and tails.

    The statistic is the largest, over dates, of the mean of the series' GSTADF paths, each mapped back to
    the calendar. Its null gives each date one random sign, shared by all series. The mean begins once
    every series has a path, which is late if most of one series' variance arrives late.

    Parameters
    ----------
    frame : DataFrame, 2-D array or dict of series
        A column for each of two or more series, and a row for each date, oldest first. It is tested as
        given: take logs yourself.
    min_window : int, optional
        The fewest differences in a window. By default floor(0.01 T + 1.8 sqrt(T)).
    lags : int or "bic"
        Corrects each variance for serial correlation. "bic" takes the most that any series needs.
    kernel : {"uniform", "gaussian"}
        Of the local regression behind each variance profile.
    bandwidth : float, optional
        Of that regression, as a share of the sample. By default it is cross-validated for each series.
    calibration : {"sign-flip", "log-sign-flip"}
        Flip the differences or, if the columns are price levels, the log returns.
    draws : int, optional
        The number of flipped panels, 999 by default.
    seed : int
        Of the draws, so that a call repeats exactly.

    Returns
    -------
    PanelTest
        The statistic, its p-value and its path.

    Raises
    ------
    SampleError
        If there is one column only, or a column starts late, ends early, has a hole or cannot be tested.
        The message names the column, and none is ever dropped.
    OptionError
        If an argument is misspelt or out of range.

    References
    ----------
    This test is the project's own. It averages, as Pavlidis and others (2016) do, the path of Kurozumi,
    Skrobotov and Tsarev, Time-transformed test for bubbles under non-stationary volatility,
    arXiv:2012.13937.

    Examples
    --------
    A sixfold rise in volatility misleads the panel GSADF, but not this test.

    >>> import stadf
    >>> sigma = stadf.volatility_path(200, "shift", 6)
    >>> walks = stadf.simulate(200, volatility=sigma, count=5, seed=1).T
    >>> stadf.panel_gsadf(walks, draws=199).rejects(), stadf.panel_gstadf(walks, draws=199).rejects()
    (True, False)
    """
    panel = checked_panel(frame, "GSTADF")
    one_of("kernel", kernel, KERNELS)
    one_of("calibration", calibration, ("sign-flip", "log-sign-flip"))
    draws, seed = checked_draws(draws, seed)
    size, count, compound = panel.first.size, _shared_lags(lags, panel), calibration == "log-sign-flip"
    m, bandwidth, draws = checked_window(min_window, size), checked_bandwidth(bandwidth, size), draws or DRAWS
    if compound:
        for name, sample in zip(*panel, strict=True):
            try:
                require_positive(sample.values)
            except SampleError as error:
                raise SampleError(f"Column {name!r}: {error}") from None
    reaches = candidate_reaches(size, bandwidth)
    paths = partial(mean_tadf_paths, m=m, reaches=reaches, gaussian=kernel == "gaussian", lags=count)
    rows = [sample.values if compound else sample.y for sample in panel.samples]
    blocks = shared_sign_flips(rows, compound, draws, seed)
    return _test(Tadf(size, m, count, kernel, bandwidth, "gstadf"), panel, paths, calibration, blocks, draws)


def _shared_lags(lags: Lags, panel: Panel) -> int:
    return max(chosen_lags(lags, sample.y) for sample in panel.samples)


def _test(
    statistic: Statistic,
    panel: Panel,
    paths: Callable[[Floats], Floats],
    calibration: str,
    blocks: Iterator[Floats],
    draws: int,
) -> PanelTest:
    """`paths` gives the mean path of each panel in a block, which has the axes panel, series and date."""
    y, name = panel.y, statistic.name.upper()
    path = paths(y[np.newaxis])[0]
    if path.max() == -math.inf:
        counts = np.isfinite(paths(y.reshape(len(y), 1, -1))).sum(axis=1)
        raise SampleError(f"Column {panel.names[int(counts.argmin())]!r}: {undefined(name)}")
    points = min(max(KEPT_VALUES // draws, 2), statistic.size + 1 - statistic.first_end)
    grid = np.rint(np.linspace(statistic.first_end, statistic.size, points)).astype(np.int64)
    highest, kept = [], []
    for block in with_progress(blocks, draws, f"Resampling the panel {name} of {len(y):,} series"):
        drawn = paths(block)
        highest.append(drawn.max(axis=1))
        kept.append(drawn[:, grid])
    null = Resampled(np.concatenate(highest))
    observed = np.where(np.isfinite(path), path, np.nan)
    return PanelTest(
        statistic, panel, observed, null, grid, np.concatenate(kept), calibration, null.pvalue(path.max())
    )
