"""The shipped null distributions, for the default options at any length."""

import json
import math
from bisect import bisect_left
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from stadf.stats.array_types import Floats
from stadf.stats.nulls.distributions import Quantiles

STATISTICS = ("sadf", "gsadf", "stadf", "gstadf", "live_tadf", "sign_sadf", "sign_gsadf")
# Quantiles are stored as whole thousandths.
UNIT = 1e-3


@cache
def _load() -> tuple[list[int], list[int], dict[str, Floats]]:
    folder = files(__name__)
    record = json.loads((folder / "null.json").read_text(encoding="utf-8"))
    with (folder / "null.npz").open("rb") as file, np.load(file) as stored:
        quantiles = {name: np.round(stored[name] * UNIT, 3) for name in STATISTICS}
    replications = record["replications"]
    return [int(size) for size in replications], list(replications.values()), quantiles


@lru_cache(maxsize=4096)
def shipped(statistic: str, size: int) -> Quantiles:
    """The null at the default window, linear in log T between the simulated lengths."""
    sizes, replications, quantiles = _load()
    rows = quantiles[statistic]
    above = bisect_left(sizes, size)
    values = rows[above]
    if sizes[above] != size:
        share = math.log(sizes[above] / size) / math.log(sizes[above] / sizes[above - 1])
        values = values + share * (rows[above - 1] - values)
    return Quantiles(tuple(values.tolist()), replications[above])
