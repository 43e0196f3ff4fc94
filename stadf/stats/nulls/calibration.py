"""Finds the null distribution of a statistic, or of its path: shipped, simulated or resampled."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.cache import remembered
from stadf.stats.kernels.flips import DRAWS
from stadf.stats.kernels.jit import SOURCE_STAMP
from stadf.stats.nulls.distributions import TAILS, Null, Quantiles, Resampled, condense
from stadf.stats.nulls.draws import random_walks, sign_flips, wild_bootstraps
from stadf.stats.nulls.progress import with_progress
from stadf.stats.statistics import Adf, Statistic
from stadf.stats.tables import shipped
from stadf.stats.validate.options import CALIBRATIONS, Calibration, checked_draws, one_of
from stadf.stats.validate.series import Sample, require_positive
from stadf.version import __version__

PATH_DRAWS = 2_000
# The longest walk on which GSADF with lags is simulated in full: its cost grows with the square.
LONGEST_LAGGED = 2_000


class Plan(NamedTuple):
    """How a null is made. `draws` is None for the default number."""

    calibration: Calibration = "table"
    draws: int | None = None
    seed: int = 0


def checked_plan(calibration: Calibration, draws: int | None, seed: int) -> Plan:
    one_of("calibration", calibration, CALIBRATIONS)
    return Plan(calibration, *checked_draws(draws, seed))


def null_of(statistic: Statistic, sample: Sample, plan: Plan) -> Null:
    if plan.calibration == "table":
        return table_null(statistic, plan)
    return Resampled(_evaluate(statistic.rows, statistic, _resamples(sample, plan), plan.draws or DRAWS))


@lru_cache(maxsize=256)
def table_null(statistic: Statistic, plan: Plan) -> Quantiles:
    """The null on Gaussian random walks: shipped for the defaults, else simulated once and kept."""
    if statistic.has_default_options and plan == Plan():
        return shipped(statistic.name, statistic.size)
    budget = 2_000_000 if statistic.is_costly else 40_000_000
    draws = plan.draws or min(max(budget // statistic.size, 2_000), 20_000)
    values = remembered(_key(statistic, draws, plan.seed), lambda: _simulate(statistic, draws, plan.seed))
    return Quantiles(tuple(values.tolist()), draws)


def _simulate(statistic: Statistic, draws: int, seed: int) -> Floats:
    def quantiles(of: Statistic) -> Floats:
        return condense(_evaluate(of.rows, of, random_walks(of.size, draws, seed), draws))

    shorter = _shortened(statistic)
    if shorter is None:
        return quantiles(statistic)
    # Lags shift the null by an amount that fades as windows grow. It is measured on shorter walks.
    shift = quantiles(shorter) - quantiles(replace(shorter, lags=0))
    plain = np.array(table_null(replace(statistic, lags=0), Plan()).values)
    return np.maximum.accumulate(plain + shift * shorter.m / statistic.m)


def _shortened(statistic: Statistic) -> Statistic | None:
    """GSADF with lags on a walk that can be simulated in full, with the same share for its window."""
    if not (isinstance(statistic, Adf) and statistic.is_costly):
        return None
    share = statistic.m / statistic.size
    size = max(LONGEST_LAGGED, math.ceil((20 + 4 * statistic.lags) / share))
    if size >= statistic.size:
        return None
    return replace(statistic, size=size, m=min(round(share * size), size - statistic.lags))


def path_null(statistic: Statistic, sample: Sample, plan: Plan) -> tuple[Ints, Floats]:
    """A grid of window ends, and the quantiles of the path at each: a row for each of `TAILS`."""
    # The null of a random walk changes smoothly along the path. A resampled one follows the data's jumps.
    points = 48 if plan.calibration == "table" else max(1_000_000 // statistic.size, 48)
    ends = _grid(statistic.first_end, statistic.size, points)
    paths = partial(statistic.paths, ends=ends)
    if plan.calibration != "table":
        return ends, condense(_evaluate(paths, statistic, _resamples(sample, plan), plan.draws or DRAWS))
    draws = plan.draws or PATH_DRAWS
    return ends, remembered(
        f"path {_key(statistic, draws, plan.seed)}",
        lambda: condense(_evaluate(paths, statistic, random_walks(statistic.size, draws, plan.seed), draws)),
    )


def _grid(first: int, last: int, points: int) -> Ints:
    """Every end if there are few; else ends that crowd near the first, where the null moves fastest."""
    if last - first < points:
        return np.arange(first, last + 1)
    return np.unique(np.rint(first + (last - first) * np.linspace(0, 1, points) ** 2).astype(np.int64))


def _resamples(sample: Sample, plan: Plan) -> Iterator[Floats]:
    draws = plan.draws or DRAWS
    if plan.calibration == "wild-bootstrap":
        return wild_bootstraps(sample.y, draws, plan.seed)
    if plan.calibration == "log-sign-flip":
        require_positive(sample.values)
        return sign_flips(sample.values, True, draws, plan.seed)
    return sign_flips(sample.y, False, draws, plan.seed)


def _evaluate(
    measure: Callable[[Floats], Floats], statistic: Statistic, blocks: Iterator[Floats], draws: int
) -> Floats:
    task = f"Simulating the null of {statistic.name} at T = {statistic.size:,}"
    return np.concatenate([measure(block) for block in with_progress(blocks, draws, task)])


def _key(statistic: Statistic, draws: int, seed: int) -> str:
    return repr((statistic, draws, seed, TAILS, __version__, SOURCE_STAMP))
