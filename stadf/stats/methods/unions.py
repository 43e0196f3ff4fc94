"""Unions of rejections: SADF or a robust test, with one wild-bootstrap null for the pair."""

import math

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.kernels.comparators import bootstrap_comparators
from stadf.stats.nulls.distributions import Resampled
from stadf.stats.nulls.draws import normals

# The two tests of a union are put on one scale by their critical values at this level.
UNION_LEVEL = 0.05


def comparators(y: Floats, weights: Floats, m: int, draws: int, seed: int) -> Floats:
    """Rows SADF, BZ and sign test. The first column is observed; the rest share their bootstrap draws."""
    blocks = [bootstrap_comparators(y, weights, block, m) for block in normals(len(y) - 1, draws, seed)]
    return np.hstack([blocks[0], *(block[:, 1:] for block in blocks[1:])])


def union_ratio(sadf: Floats, other: Floats) -> float:
    """What brings the other statistic to SADF's scale, given both as rows of `comparators`."""
    ours, theirs = (Resampled(row[1:]).critical_value(UNION_LEVEL) for row in (sadf, other))
    # Any positive ratio gives a valid test, and a negative one would turn the other test around.
    return ours / theirs if 0.0 < ours < math.inf and 0.0 < theirs < math.inf else 1.0


def union(sadf: Floats, other: Floats) -> Floats:
    return np.maximum(sadf, other * union_ratio(sadf, other))
