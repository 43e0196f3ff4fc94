"""Each statistic straight from its definition, window by window. Shares no code with the library."""

import math

import numpy as np


def t_ratio(regressors, target):
    """Of the first regressor; -inf where the regression is singular or fits exactly."""
    rows, columns = regressors.shape
    norms = np.linalg.norm(regressors, axis=0)
    if not norms.all() or np.linalg.matrix_rank(regressors / norms, tol=1e-7) < columns:
        return -math.inf
    inverse = np.linalg.pinv(regressors / norms)
    slopes = inverse @ target
    misses = target - regressors / norms @ slopes
    if misses @ misses <= 1e-11 * (target @ target):
        return -math.inf
    return slopes[0] / math.sqrt(misses @ misses / (rows - columns) * (inverse[0] @ inverse[0]))


def adf(y, a, b, lags=0):
    window = y[a : b + 1]
    steps = np.diff(window)
    level = window[lags:-1]
    lagged = [steps[lags - lag : -lag] for lag in range(1, lags + 1)]
    return t_ratio(np.column_stack([level - level[0], np.ones(len(level)), *lagged]), steps[lags:])


def sign_ratio(y, a, b):
    signs = np.sign(np.diff(y))
    level = np.concatenate([[0], np.cumsum(signs)])
    return t_ratio(level[a:b, None], signs[a:b])


def path(statistic, size, shortest, every_start):
    """The best value at each end from `shortest` to `size`."""
    return np.array(
        [
            max(statistic(a, b) for a in range(b - shortest + 1 if every_start else 1))
            for b in range(shortest, size + 1)
        ]
    )


def local_residuals(y, bandwidth, kernel, leave_out):
    x, steps = y[:-1] - y[0], np.diff(y)
    size = len(steps)
    distance = np.abs(np.arange(size)[:, None] - np.arange(size))
    weights = np.exp(-0.5 * (distance / (bandwidth * size)) ** 2) if kernel == "gaussian" else 1.0
    weights = weights * (distance <= math.floor(bandwidth * size + 1e-9)) * (distance >= leave_out)
    squares = weights @ x**2
    return steps - x * np.divide(weights @ (x * steps), squares, out=np.zeros(size), where=squares > 0)


def profile(y, kernel="uniform", bandwidth=None, lags=0):
    size = len(y) - 1
    if bandwidth is None:
        grid = np.arange(size**-0.5, size**-0.3, 0.01)
        bandwidth = min(grid, key=lambda h: np.sum(local_residuals(y, h, kernel, True) ** 2))
    e = local_residuals(y, bandwidth, kernel, False)
    run = round(0.1 * size)
    psi = size ** (1 / 7) * max(np.std(e[s : s + run], ddof=1) for s in range(size - run + 1))
    e = np.where(np.abs(e) < psi, e, 0.0)
    variance = np.mean(e**2)
    if lags:
        past = np.column_stack([e[lags - lag : -lag] for lag in range(1, lags + 1)])
        beta = np.linalg.lstsq(past, e[lags:])[0]
        variance = np.mean((e[lags:] - past @ beta) ** 2) / (1 - beta.sum()) ** 2
    eta = np.concatenate([[0], np.cumsum(e**2)]) / np.sum(e**2)
    days = np.floor(np.interp(np.arange(size + 1) / size, eta, np.arange(size + 1))).astype(int)
    days[0], days[-1] = 0, size
    return {"bandwidth": bandwidth, "psi": psi, "w2": variance, "eta": eta, "days": days, "z": y[days] - y[0]}


def tadf(z, w2, a, b):
    mass = np.sum(z[a:b] ** 2)
    return (z[b] ** 2 - z[a] ** 2 - w2 * (b - a)) / (2 * math.sqrt(w2 * mass)) if mass else -math.inf


def live(z, w2, a, b):
    return tadf(z - z[a], w2, a, b) if z[b] > z[a] else -math.inf


def local_variances(y):
    squares = np.diff(y) ** 2
    size = len(squares)
    distance = np.abs(np.arange(size)[:, None] - np.arange(size))

    def smooth(width, leave_out):
        weights = np.exp(-0.5 * (distance / width) ** 2) * (distance <= 6 * width) * (distance >= leave_out)
        return weights @ squares / weights.sum(axis=1)

    widths = np.geomspace(0.5, size / 6, 16)
    return smooth(min(widths, key=lambda width: np.sum((squares - smooth(width, True)) ** 2)), False)


def bz(y, variances, b):
    x, steps = y[:b] - y[0], np.diff(y)[:b]
    return np.sum(x * steps / variances[:b]) / math.sqrt(np.sum(x**2 / variances[:b]))
