"""Panels, dating and monitoring straight from their definitions. Shares no code with the library."""

import math
from functools import cache, partial
from itertools import combinations

import numpy as np

from tests.support.plain import statistics as plain_statistics


def panel_adf_path(columns, m, lags):
    size = len(columns[0]) - 1
    paths = [
        plain_statistics.path(partial(plain_statistics.adf, y, lags=lags), size, m + lags, True)
        for y in columns
    ]
    return np.concatenate([np.full(m + lags, -math.inf), np.mean(paths, axis=0)])


def calendar_tadf_path(y, m, **options):
    found = plain_statistics.profile(y, **options)
    steps = plain_statistics.path(
        partial(plain_statistics.tadf, found["z"], found["w2"]), len(y) - 1, m, True
    )
    path = [-math.inf]
    for day in range(len(y)):
        path.append(max(steps[found["days"][m:] == day], default=path[-1]))
    return np.array(path[1:])


def bubble_models(y, shortest):
    """For each model, its least BIC and the dates that give it, by trying every set of dates."""
    size, steps = len(y) - 1, np.diff(y)

    @cache
    def fitted(a, b):
        design = np.column_stack([np.ones(b - a), y[a:b] - y[a]])
        return np.sum((steps[a:b] - design @ np.linalg.lstsq(design, steps[a:b])[0]) ** 2)

    def best(count, to_end, parameters):
        found = [(math.inf, ())]
        for dates in combinations(range(shortest, size - shortest + 1), count):
            edges = (*dates, size) if to_end else dates
            if min(np.diff(edges)) >= shortest and all(y[edges[1]] > y[edge] for edge in edges[::2]):
                noise = np.sum(steps[: edges[0]] ** 2) + np.sum(steps[edges[-1] :] ** 2)
                squares = noise + sum(map(fitted, edges, edges[1:]))
                found.append((len(y) * math.log(squares / len(y)) + parameters * math.log(len(y)), dates))
        return min(found)

    return {1: best(1, True, 3), 2: best(2, False, 4), 3: best(2, True, 6), 4: best(3, False, 7)}


def cusum(y, training, window):
    steps, weights = np.diff(y), np.exp(-0.5 * np.linspace(0, 1, window + 1) ** 2)
    terms = []
    for t in range(training - 1, len(steps)):
        variance = np.average(steps[t - window : t + 1][::-1] ** 2, weights=weights)
        terms.append(steps[t] / math.sqrt(variance) if variance else 0.0)
    return np.cumsum(terms)


def lbi(y, training, horizon, c):
    steps = np.diff(y)
    sigma = math.sqrt(np.mean(steps[: training - 1] ** 2))
    scale = math.sqrt(2 * c / (math.exp(2 * c) - 1)) if c else 1.0
    terms = [scale * math.exp(c * j / horizon) * step for j, step in enumerate(steps[training - 1 :], 1)]
    return np.cumsum(terms) / (sigma * math.sqrt(horizon))


def cobubble(y, x, lag):
    """The KPSS statistic, the variance of the residuals, and the slope."""
    pairs = np.array([(y[t], x[t - lag]) for t in range(len(y)) if 0 <= t - lag < len(y)])
    line = np.polyfit(pairs[:, 1], pairs[:, 0], 1)
    e = pairs[:, 0] - np.polyval(line, pairs[:, 1])
    return sum(e[: t + 1].sum() ** 2 for t in range(len(e))) / len(e) ** 2 / e.var(), e.var(), line[0]
