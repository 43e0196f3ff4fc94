"""How often the panel tests and the monitor reject at 5%, with and without a bubble.

Run as `python -m benchmarks.panel_calibration --prices FOLDER`. Exits with status 1 if a test misses its
size under a null that it allows for.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import stadf

SIZE, WIDTH, CORRELATION = 200, 5, 0.5
# The level times one more than this is a whole number, so the few draws cost power but not size.
DRAWS = 99
TRAINING = 100
SIZES = (0.035, 0.065)


def correlated(generator):
    """Daily returns of unit variance, with a column for each series."""
    shared, own = generator.standard_normal((SIZE, 1)), generator.standard_normal((SIZE, WIDTH))
    return CORRELATION**0.5 * shared + (1 - CORRELATION) ** 0.5 * own


def shift(size, ratio, at=0.5):
    return stadf.volatility_path(size, "shift", ratio, at=at)


def rise(size):
    """Daily moves of a 30 sd rise over the last 60 days that grows as exp(3 t / 60)."""
    days = np.maximum(np.arange(size + 1) - (size - 60), 0)
    return np.diff(30 * np.expm1(3 * days / 60) / np.expm1(3))


def real_returns(folder):
    """Log returns on the days that all share, from CSV files with a date first and a `close` column."""
    closes = {
        path.stem: pd.read_csv(path, index_col=0)["close"] for path in sorted(Path(folder).glob("*.csv"))
    }
    return np.log(pd.DataFrame(closes).sort_index()).diff().dropna().to_numpy()


def with_random_signs(returns, size, width, generator):
    """A random stretch of random columns, with one random sign for each day."""
    start = generator.integers(len(returns) - size + 1)
    columns = generator.choice(returns.shape[1], width, replace=False)
    return returns[start : start + size, columns] * generator.choice([-1, 1], (size, 1))


def panel_nulls(returns=None):
    """By name: what makes the returns, and the tests that must keep their size on them."""
    nulls = {
        "Gaussian returns": (correlated, ("panel_gsadf", "panel_gstadf")),
        "Volatility sixfold from mid-sample": (
            lambda generator: correlated(generator) * shift(SIZE, 6)[:, None],
            ("panel_gstadf",),
        ),
    }
    if returns is not None:
        real = partial(with_random_signs, returns, SIZE, WIDTH)
        nulls["Real returns with shared random signs"] = (real, ("panel_gstadf",))
    return nulls


PANEL_RISES = {
    "A rise in all five series": lambda generator: correlated(generator) + rise(SIZE)[:, None],
    "A rise in two of the five": lambda generator: (
        correlated(generator) + np.outer(rise(SIZE), [1, 1, 0, 0, 0])
    ),
}


def gaussian(size, scale=1.0):
    return lambda generator: generator.standard_normal(size) * scale


def watch_nulls(returns=None):
    nulls = {
        "Gaussian returns, watched for 300 days": gaussian(399),
        "The same for 3,000 days": gaussian(3099),
        "Volatility sixfold from the middle of 300 days": gaussian(399, shift(399, 6, at=0.625)),
        "Volatility down to a sixth from there": gaussian(399, shift(399, 1 / 6, at=0.625)),
    }
    if returns is not None:
        nulls["Real returns with random signs, 300 days"] = lambda generator: with_random_signs(
            returns, 399, 1, generator
        )[:, 0]
    return nulls


def samples(scenario, count):
    generator = np.random.default_rng(SIZE)
    return (np.cumsum(np.insert(scenario(generator), 0, 0.0, axis=0), axis=0) for _ in range(count))


def panel_rate(test, scenario, count):
    """Each sample has its own draws, so that the luck of one seed is not counted every time."""
    run = getattr(stadf, test)
    return np.mean(
        [run(y, draws=DRAWS, seed=seed).rejects() for seed, y in enumerate(samples(scenario, count))]
    )


def alarm_rate(scenario, count):
    return np.mean([stadf.monitor(y, training=TRAINING).alarm is not None for y in samples(scenario, count)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000, help="for each row")
    parser.add_argument(
        "--prices", type=Path, help="five or more CSV files, each of dates and a close column"
    )
    arguments = parser.parse_args()
    returns = real_returns(arguments.prices) if arguments.prices else None
    if returns is None:
        print("Without --prices, the rows of real returns are left out.\n")
    met = True
    print("| Panel | Panel GSADF | Panel GSTADF |\n|---|---|---|")
    rises = {name: (scenario, ()) for name, scenario in PANEL_RISES.items()}
    for name, (scenario, held) in (panel_nulls(returns) | rises).items():
        rates = {
            test: panel_rate(test, scenario, arguments.samples) for test in ("panel_gsadf", "panel_gstadf")
        }
        print(f"| {name} | " + " | ".join(f"{rate:.3f}" for rate in rates.values()) + " |", flush=True)
        met &= all(SIZES[0] <= rates[test] <= SIZES[1] for test in held)
    print("\n| Watch | Alarms |\n|---|---|")
    for name, scenario in watch_nulls(returns).items():
        rate = alarm_rate(scenario, arguments.samples)
        print(f"| {name} | {rate:.3f} |", flush=True)
        met &= rate <= SIZES[1]
    print("\nEvery target is met." if met else "\nA target was MISSED.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
