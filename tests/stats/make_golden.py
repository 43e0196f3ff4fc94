"""Write golden.json: made-up prices, and their statistics by the plain formulas of tests/support.

    python -m tests.stats.make_golden

No figure comes from stadf's own statistics.
"""

import json
import math
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from stadf.market.practice import ROLES, simulated_market
from tests.support.plain import statistics as plain

# By role in the simulated market: the number of daily changes, and the scale.
SAMPLES = {
    "bubble": (365, "log"),
    "burst": (200, "level"),
    "surge": (180, "log"),
    "crash": (120, "log"),
    "jump": (150, "level"),
}


def figures(y):
    size = len(y) - 1
    shortest = math.floor((0.01 + 1.8 / math.sqrt(size)) * size)
    profile = plain.profile(y)
    transformed = profile["z"], profile["w2"]

    def highest(statistic, every_start):
        return plain.path(statistic, size, shortest, every_start).max()

    live = max(plain.live(*transformed, start, size) for start in range(size - shortest + 1))
    return {
        "min_window": shortest,
        "bandwidth": profile["bandwidth"],
        "truncation": profile["psi"],
        "mean_variance": profile["w2"],
        "sadf": highest(partial(plain.adf, y), False),
        "gsadf": highest(partial(plain.adf, y), True),
        "sadf_lag1": highest(partial(plain.adf, y, lags=1), False),
        "gsadf_lag1": highest(partial(plain.adf, y, lags=1), True),
        "stadf": highest(partial(plain.tadf, *transformed), False),
        "gstadf": highest(partial(plain.tadf, *transformed), True),
        "live_tadf": live if math.isfinite(live) else None,
    }


def main():
    market, lines = simulated_market(date(2024, 6, 30)), []
    for role, (size, scale) in SAMPLES.items():
        prices = [candle.close for candle in market[ROLES[role]][-size - 1 :]]
        y = np.log(prices) if scale == "log" else np.array(prices)
        lines.append(json.dumps({"name": role, "scale": scale, **figures(y), "prices": prices}))
    Path(__file__).with_name("golden.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main()
