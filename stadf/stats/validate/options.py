"""Checks the arguments of the public tests."""

from numbers import Integral, Real
from typing import Literal

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.defaults import default_window
from stadf.stats.errors import OptionError

Calibration = Literal["table", "sign-flip", "log-sign-flip", "wild-bootstrap"]
Kernel = Literal["uniform", "gaussian"]
Lags = int | Literal["bic"]

CALIBRATIONS = ("table", "sign-flip", "log-sign-flip", "wild-bootstrap")
KERNELS = ("uniform", "gaussian")
MAX_LAGS = 24
# Fewer draws cannot give a p-value of 5%.
MIN_DRAWS = 19
MAX_DRAWS = 10_000_000


def whole_number(name: str, value: object, low: int, high: int, advice: str = "") -> int:
    if isinstance(value, int | Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise OptionError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.{advice}")


def real_number(name: str, value: object, low: float, high: float, advice: str = "") -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high:
        return float(value)
    raise OptionError(f"{name} must lie from {low:g} to {high:g}, not {value!r}.{advice}")


def one_of(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def checked_window(min_window: int | None, size: int, lags: int = 0) -> int:
    """The minimum window, which must leave a regression with `lags` lags a degree of freedom."""
    low, high = lags + 3, size - lags
    if min_window is None:
        if default_window(size) < low:
            raise OptionError(
                f"The default minimum window of {default_window(size)} rows is too short for {lags} lags. "
                f"Use fewer lags, or a min_window of at least {low}."
            )
        return default_window(size)
    advice = f" It counts differences, and this series has {size:,}; leave it out for the usual choice."
    return whole_number("min_window", min_window, low, high, advice)


def checked_level(level: float) -> float:
    if not isinstance(level, Real) or not 0.001 <= float(level) <= 0.5:
        raise OptionError(f"level must lie from 0.001 to 0.5, such as 0.05 for a 5% test, not {level!r}.")
    return float(level)


def checked_bandwidth(bandwidth: float | None, size: int) -> float | None:
    if bandwidth is None:
        return None
    if (
        not isinstance(bandwidth, Real)
        or isinstance(bandwidth, bool)
        or not 1 / size <= float(bandwidth) <= 1
    ):
        raise OptionError(
            f"bandwidth is a share of the sample and must lie from {1 / size:.3g} to 1, not {bandwidth!r}. "
            "Leave it out to have it cross-validated."
        )
    return float(bandwidth)


def checked_draws(draws: int | None, seed: int) -> tuple[int | None, int]:
    count = None if draws is None else whole_number("draws", draws, MIN_DRAWS, MAX_DRAWS)
    return count, whole_number("seed", seed, 0, 2**63 - 1)


def checked_lags(lags: object, size: int, name: str = "lags") -> int:
    return whole_number(name, lags, 0, min(size // 4, MAX_LAGS))


def chosen_lags(lags: Lags, y: Floats, max_lags: int | None = None) -> int:
    """The number given or, for "bic", the best up to `max_lags`: by default 4 (T/100)^(1/4)."""
    size = len(y) - 1
    if isinstance(lags, str):
        if lags != "bic":
            raise OptionError(f"lags must be a whole number or 'bic', not {lags!r}.")
        most = int(4 * (size / 100) ** 0.25) if max_lags is None else checked_lags(max_lags, size, "max_lags")
        return _lags_by_bic(y, most)
    if max_lags is not None:
        raise OptionError("max_lags only limits the search of lags='bic'. Pass that, or leave max_lags out.")
    return checked_lags(lags, size)


def _lags_by_bic(y: Floats, most: int) -> int:
    """Compares whole-sample Dickey-Fuller regressions, all fitted to the same rows."""
    steps = np.diff(y)
    target, rows = steps[most:], len(steps) - most
    lagged = [steps[most - lag : -lag] for lag in range(1, most + 1)]
    design = np.column_stack([np.ones(rows), y[most:-1], *lagged])
    criteria = []
    for lags in range(most + 1):
        regressors = design[:, : lags + 2]
        misses = target - regressors @ np.linalg.lstsq(regressors, target)[0]
        criteria.append((misses @ misses) * rows ** (lags / rows))
    return int(np.argmin(criteria))
