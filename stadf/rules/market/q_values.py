"""Figures that take all of a day's assets or windows together."""

from collections.abc import Iterable, Sequence

import numpy as np

from stadf.model.records import Result, Status

# Evidence in any window outranks an untested window, and an untested window is never shown as clear.
ORDER = (Status.ALERT, Status.WATCH, Status.FALLING, Status.EXPLAINED, Status.UNTESTED, Status.CLEAR)
RANK = {status: rank for rank, status in enumerate(ORDER)}


def strongest(results: Iterable[Result]) -> Result:
    """The window that speaks for an asset."""
    return min(results, key=lambda result: (RANK[result.status], result.p_live or 2, -result.window))


def q_values(p_values: Sequence[float]) -> list[float]:
    """The Benjamini-Hochberg adjustment, in the order given.

    SciPy has it too, but importing scipy.stats would add a second to every run.
    """
    p = np.asarray(p_values, dtype=np.float64)
    falling = np.argsort(-p)
    q = np.empty_like(p)
    q[falling] = np.minimum.accumulate(p[falling] * (len(p) / np.arange(len(p), 0, -1)))
    return list(q.tolist())
