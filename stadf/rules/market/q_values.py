"""Adjust a day's p-values for the number of assets that were tested."""

from collections.abc import Sequence

import numpy as np


def q_values(p_values: Sequence[float]) -> list[float]:
    """The Benjamini-Hochberg adjustment, in the order given.

    SciPy has it too, but importing scipy.stats would add a second to every run.
    """
    p = np.asarray(p_values, dtype=np.float64)
    falling = np.argsort(-p)
    q = np.empty_like(p)
    q[falling] = np.minimum.accumulate(p[falling] * (len(p) / np.arange(len(p), 0, -1)))
    return list(q.tolist())
