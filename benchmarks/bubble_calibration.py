"""False alarms and power at 5% of the functions that answer each question about bubbles.

Run as `python -m benchmarks.bubble_calibration --prices FOLDER`.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

import stadf
from benchmarks.panel_calibration import real_returns, rise, shift, with_random_signs

SIZE, TRAINING, HORIZON, LAG = 365, 100, 24, 3
# The level times one more than this is a whole number, so the few draws cost power but not size.
DRAWS = 199
PEAKS = (120, 280)


def steady(generator):
    return generator.standard_normal(SIZE)


def noises(returns=None):
    """By name, what makes daily moves with no bubble. Each has a standard deviation of 1 at first."""
    found = {"Steady": steady, "Tripled": lambda generator: steady(generator) * shift(SIZE, 3)}
    if returns is not None:
        scaled = returns / returns.std(axis=0)
        found["Real"] = lambda generator: with_random_signs(scaled, SIZE, 1, generator)[:, 0]
    return found


def bubbles(*peaks):
    """Daily moves of the usual rise into each peak, each undone over the next 20 days."""
    moves = np.zeros(SIZE + 20)
    for peak in peaks:
        moves[:peak] += rise(peak)
        moves[peak : peak + 20] -= 1.5
    return moves[:SIZE]


def walk(moves):
    return np.insert(moves.cumsum(), 0, 0.0)


def rate(event, count):
    """The share of samples with the event. Each has its own draws, so that no seed's luck counts twice."""
    generator = np.random.default_rng(SIZE)
    return np.mean([event(generator, seed) for seed in range(count)], axis=0)


def rejections(noise, generator, seed):
    y, flips = walk(noise(generator)), {"draws": DRAWS, "seed": seed}
    tests = stadf.gsadf(y), stadf.gstadf(y), stadf.corrected_tadf(y, **flips), stadf.live_tadf(y, **flips)
    return [test.rejects() for test in tests]


def any_bubble(test, noise, generator, seed):
    return bool(stadf.date_bubbles(walk(noise(generator)), test=test, draws=DRAWS, seed=seed))


def planted_bubbles(test, generator, seed):
    """Whether any bubble is dated, whether both peaks are to five days, and whether there is a third."""
    found = stadf.date_bubbles(walk(steady(generator) + bubbles(*PEAKS)), test=test, draws=DRAWS, seed=seed)
    both = all(any(abs(one.positions[1] - peak) <= 5 for one in found) for peak in PEAKS)
    return bool(found), both, len(found) > len(PEAKS)


def crossings(noise, generator, seed):
    """Whether the path crosses in its last horizon, and in its first."""
    result = stadf.familywise_gsadf(walk(noise(generator)), horizon=HORIZON, draws=DRAWS, seed=seed)
    over = result.path.to_numpy()[result.min_window :] > result.threshold
    return over[-HORIZON:].any(), over[:HORIZON].any()


def unlinked(gap, generator, seed):
    """Whether a series is told from the bubble that it follows, and whether the lag is right."""
    x = walk(steady(generator) + bubbles(PEAKS[1]))
    y = x[:-1] + gap(generator)
    result = stadf.cobubble(y[: 1 - LAG], x[LAG:], draws=DRAWS, seed=seed)
    return result.rejects(), result.lag == LAG


def persistent(generator):
    """Noise with an autocorrelation of 0.5."""
    return np.convolve(steady(generator), 0.5 ** np.arange(40))[:SIZE]


def own_bubble(generator, seed):
    """Two series whose bubbles peak on the same day, and which share nothing else."""
    y, x = (walk(steady(generator) + bubbles(PEAKS[1])) for _ in range(2))
    return stadf.cobubble(y, x, draws=DRAWS, seed=seed).rejects()


def alarms(noise, generator, _, drift=0.0, days=SIZE):
    y = walk(noise(generator) + drift)[: days + 1]
    options = ({}, {"method": "lbi"}, {"method": "lbi", "emphasis": 2})
    return [stadf.monitor(y, training=TRAINING, **one).alarm is not None for one in options]


def studies(returns):
    """By the meaning of its figures, each study's rows."""
    nulls = noises(returns)
    rising = {"A rise at the end": lambda generator: steady(generator) + rise(SIZE)}
    long = {"Steady, 2,000 days": lambda generator: generator.standard_normal(2000)}
    watches = {
        "A rise that ends a watch of 100 days": partial(alarms, steady, drift=bubbles(199), days=199),
        "A rise that ends the watch": partial(alarms, steady, drift=rise(SIZE)),
        "A rise that begins the watch, then collapses": partial(alarms, steady, drift=bubbles(TRAINING + 60)),
    }
    found = {
        "tests: gsadf, gstadf, corrected_tadf, live_tadf": {
            name: partial(rejections, noise) for name, noise in (nulls | rising).items()
        },
        "monitor: cusum, lbi, lbi with emphasis 2": {
            name: partial(alarms, noise) for name, noise in nulls.items()
        }
        | watches,
        "familywise_gsadf: last horizon, first horizon": {
            name: partial(crossings, noise) for name, noise in (nulls | long | rising).items()
        },
        "cobubble: rejects, right lag": {
            name: partial(unlinked, gap) for name, gap in (nulls | {"Autocorrelated": persistent}).items()
        }
        | {"Each its own": own_bubble},
    }
    for test in ("gsadf", "gstadf"):
        rows = {name: partial(any_bubble, test, noise) for name, noise in nulls.items()}
        found[f"date_bubbles with {test}: any, both peaks, a third"] = rows | {
            "Two bubbles": partial(planted_bubbles, test)
        }
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000, help="for each row")
    parser.add_argument("--prices", type=Path, help="CSV files, each of dates and a close column")
    parser.add_argument("--only", default="", help="the first word of one study's title")
    arguments = parser.parse_args()
    if not arguments.prices:
        print("Without --prices, the rows of real returns are left out.")
    for title, rows in studies(real_returns(arguments.prices) if arguments.prices else None).items():
        if not title.startswith(arguments.only):
            continue
        print(f"\n{title}")
        for name, event in rows.items():
            shares = np.atleast_1d(rate(event, arguments.samples))
            print(f"  {name}: " + ", ".join(f"{share:.1%}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
