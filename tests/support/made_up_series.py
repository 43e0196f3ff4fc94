"""Series for the tests to work on."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

SMOOTH = ("walk", "heavy", "surge", "bubble", "reverting")
# These repeat values exactly, so some of their windows are singular.
TICKED = ("ticks", "stalls")


def walk(size=200, seed=0):
    return np.random.default_rng(seed).standard_normal(size + 1).cumsum()


def make(kind, size, seed):
    generator = np.random.default_rng(seed)
    steps = generator.standard_t(2.5, size + 1) if kind == "heavy" else generator.standard_normal(size + 1)
    third = size // 3
    if kind == "surge":
        steps[-third:] *= 8
    elif kind == "bubble":
        steps[third : 2 * third] += np.exp(np.linspace(-1, 2, third))
    elif kind == "reverting":
        return steps
    elif kind == "ticks":
        steps = np.rint(0.6 * steps)
    elif kind == "stalls":
        start = generator.integers(0, 2 * third)
        steps[start : start + third] = 0
    return steps.cumsum()


@st.composite
def samples(draw, longest=60, kinds=SMOOTH + TICKED, shortest_window=4):
    """A series that starts at 0, and a minimum window for it."""
    size = draw(st.integers(30, longest))
    y = make(draw(st.sampled_from(kinds)), size, draw(st.integers(0, 10**6)))
    return y - y[0], draw(st.integers(shortest_window, size - 3))


def rise(size=365, days=60, height=30.0):
    """A path to add to a walk: flat, then a rise of `height` that grows as exp(3 t / days)."""
    curve = np.expm1(3 * np.arange(1, days + 1) / days)
    return np.concatenate([np.zeros(size + 1 - days), height * curve / curve[-1]])


def dated(y, start="2020-01-01", freq="D"):
    return pd.Series(y, index=pd.date_range(start, periods=len(y), freq=freq))


def bubbling(peaks, size=400, seed=0):
    """A walk with a rise of 60 over the 40 steps into each peak, undone over the next 20."""
    moves = np.diff(walk(size + 20, seed))
    for peak in peaks:
        moves[:peak] += np.diff(rise(peak, 40, 60))
        moves[peak : peak + 20] -= 3
    return np.insert(moves[:size].cumsum(), 0, 0.0)
