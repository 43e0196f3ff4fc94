"""How often each p-value of the nightly screen rejects, with and without a bubble.

Run as `python -m benchmarks.calibration`. Exits with status 1 if a sign-flip p-value rejects a null
too often or misses the rise.
"""

import argparse
import sys

import numpy as np

from stadf import screen

SIZE = 365
DAILY_SD = 0.02
LARGEST_SIZE = 0.07
LEAST_POWER = 0.95
PVALUES = ("p_sadf", "p_stadf", "p_gstadf", "p_corrected", "p_live")
DAYS = np.arange(1, SIZE + 1)
# Daily moves of a 30 sd rise over the last 60 days that grows as exp(3 t / 60).
RISE = np.diff(30 * np.expm1(3 * np.maximum(DAYS - (SIZE - 60), 0) / 60) / np.expm1(3), prepend=0)
DECLINE = np.where(DAYS <= SIZE - 60, -60 / (SIZE - 60), 0.0)


def gaussian(generator, count):
    return generator.standard_normal((count, SIZE))


def garch(generator, count):
    """GARCH(1, 1) with alpha 0.1, beta 0.88 and unit variance, after a year's burn-in."""
    returns, variance = generator.standard_normal((count, 2 * SIZE)), np.ones(count)
    for day in range(2 * SIZE):
        returns[:, day] *= np.sqrt(variance)
        variance = 0.02 + 0.1 * returns[:, day] ** 2 + 0.88 * variance
    return returns[:, SIZE:]


def gaussian_with(scale=1.0, drift=0.0):
    return lambda generator, count: gaussian(generator, count) * scale + drift


# Each makes `count` rows of daily log returns, in units of DAILY_SD.
NULLS = {
    "Gaussian returns": gaussian,
    "Volatility sixfold from mid-sample": gaussian_with(scale=np.where(DAYS > SIZE / 2, 6, 1)),
    "Volatility threefold in the last 20 days": gaussian_with(scale=np.where(DAYS > SIZE - 20, 3, 1)),
    "Student t(3) returns": lambda generator, count: generator.standard_t(3, (count, SIZE)),
    "GARCH(1, 1)": garch,
}
RISES = {
    "Accelerating rise": gaussian_with(drift=RISE),
    "The same after a 60 sd decline": gaussian_with(drift=RISE + DECLINE),
}
OTHERS = {
    "Accelerating fall": gaussian_with(drift=-RISE),
    "One 20 sd jump up, three days ago": gaussian_with(drift=20.0 * (DAYS == SIZE - 3)),
    "Steady drift of 0.15 sd a day": gaussian_with(drift=0.15),
}


def screenings(scenario, count, scale="log"):
    returns = scenario(np.random.default_rng(SIZE), count) * DAILY_SD
    prices = np.exp(np.cumsum(np.pad(returns, ((0, 0), (1, 0))), axis=1))
    return [screen(row, scale=scale) for row in prices]


def rejection_rate(results, pvalue, level=0.05):
    return np.mean([getattr(result, pvalue) <= level for result in results])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000, help="for each row")
    parser.add_argument("--scale", choices=["log", "level"], default="log")
    arguments = parser.parse_args()
    print("| Sample | SADF | STADF | GSTADF | Corrected | Live | Live at 1% |\n" + "|---" * 7 + "|")
    met = True
    for name, scenario in (NULLS | RISES | OTHERS).items():
        results = screenings(scenario, arguments.samples, arguments.scale)
        rates = {pvalue: rejection_rate(results, pvalue) for pvalue in PVALUES}
        figures = [*rates.values(), rejection_rate(results, "p_live", 0.01)]
        print(f"| {name} | " + " | ".join(f"{rate:.3f}" for rate in figures) + " |", flush=True)
        met &= name not in NULLS or max(rates["p_corrected"], rates["p_live"]) <= LARGEST_SIZE
        met &= name not in RISES or rates["p_live"] >= LEAST_POWER
    print("\nEvery target is met." if met else "\nA target was MISSED.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
