"""Repeats the paper's six size and power tables and its 12-coin table, as Markdown: `make replicate`.

Given the paper's source, it sets the printed figures beside ours, and exits with status 1 if they
are further apart than sampling error and the known differences allow.
"""

import argparse
import sys
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import stadf
from benchmarks import paper_source
from benchmarks.paper_source import CELL, COIN_TESTS, DESIGNS, TESTS
from stadf.stats.defaults import default_window
from stadf.stats.kernels.comparators import precisions
from stadf.stats.methods.unions import comparators, union
from stadf.stats.nulls.distributions import Resampled

RATIOS = ("1/6", "1/3", "1", "3", "6")
DELTAS = (0.0, 0.02, 0.04, 0.06, 0.08, 0.1)
# The paper judges SADF by the asymptotic 5% values of Phillips, Shi and Yu (2015).
ASYMPTOTIC_SADF = {100: 1.37, 200: 1.41}
BOOTSTRAPS = 199
LARGEST_MEAN_GAP = {"sadf": 0.03, "sadf_b": 0.02, "sign": 0.03, "sign_union": 0.02, "stadf": 0.02}
LARGEST_SBZ_SIZE = 0.13
COINS = ("btc", "eth", "xrp", "xlm", "bch", "ltc", "eos", "bnb", "ada", "xtz", "etc", "xmr")
HEADINGS = {
    "sadf": "SADF",
    "sadf_b": "SADF_b",
    "sbz_union": "SBZ",
    "sign": "Sign",
    "sign_union": "Sign union",
    "stadf": "STADF",
}
REFERENCE = Path(__file__).resolve().parents[2] / "shared"


def rejections(y, seed):
    """At 5%, in the order of TESTS. The three bootstrap tests share their draws, as in the paper."""
    size, centred = len(y) - 1, y - y[0]
    sadf, bz, sign = comparators(centred, precisions(centred), default_window(size), BOOTSTRAPS, seed)
    plain, with_bz, with_sign = (
        Resampled(row[1:]).pvalue(row[0]) <= 0.05 for row in (sadf, union(sadf, bz), union(sadf, sign))
    )
    by_sign, by_stadf = stadf.sign_sadf(y).rejects(), stadf.stadf(y).rejects()
    return sadf[0] > ASYMPTOTIC_SADF[size], plain, with_bz, by_sign, with_sign, by_stadf


def rejection_rates(cell, replications):
    design, ratio, delta, size = cell
    shape, at = DESIGNS[design]
    generator = np.random.default_rng(
        [list(DESIGNS).index(design), RATIOS.index(ratio), DELTAS.index(delta), size]
    )
    volatility = stadf.volatility_path(size, shape, float(Fraction(ratio)), at=at)
    series = stadf.simulate(size, growth=delta, volatility=volatility, count=replications, seed=generator)
    return np.mean([rejections(y, int(generator.integers(2**62))) for y in series], axis=0)


def size_and_power(replications):
    rates = {}
    for design in DESIGNS:
        print(f"Simulating {design}", file=sys.stderr, flush=True)
        for cell in product([design], RATIOS, DELTAS, ASYMPTOTIC_SADF):
            rates[cell] = rejection_rates(cell, replications)
    return pd.DataFrame(rates.values(), pd.MultiIndex.from_tuples(rates, names=CELL), TESTS)


def coin_pvalues(folder):
    """On price levels with r0 = 0.1, as in the paper."""
    sadf_b = partial(stadf.sadf, calibration="wild-bootstrap")
    tests = (stadf.sadf, sadf_b, stadf.sbz, stadf.sign_union, stadf.stadf)
    rows = {}
    for coin in COINS:
        file = folder / f"{coin}.csv"
        closes = pd.read_csv(file, index_col="date", parse_dates=True)["close"].sort_index()
        closes = closes["2019-01-01":"2020-02-03"]
        if len(closes) != 399:
            raise ValueError(f"{file} has {len(closes)} of the 399 days from 2019-01-01 to 2020-02-03")
        rows[coin] = [test(closes, min_window=39).pvalue for test in tests]
    return pd.DataFrame.from_dict(rows, orient="index", columns=COIN_TESTS)


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def side_by_side(ours, printed):
    """Each figure as text, with the printed one in brackets."""
    text = ours.map(lambda value: f"{value:.3f}" if not 0 < value < 0.0005 else "<0.001")
    return text if printed is None else text + printed.loc[ours.index].map(" ({:.3f})".format)


def summary(ours, printed):
    """A table of sizes and gaps, and whether all lie within their limits."""
    null = ours.index.get_level_values("delta") == 0
    rows, met = [], ours.loc[null, "sbz_union"].max() < LARGEST_SBZ_SIZE
    for test in TESTS:
        rows.append([HEADINGS[test], f"{ours.loc[null, test].min():.3f} to {ours.loc[null, test].max():.3f}"])
        if printed is not None:
            theirs = printed.loc[ours.index, test]
            gaps, limit = (ours[test] - theirs).abs(), LARGEST_MEAN_GAP.get(test)
            met &= limit is None or gaps.mean() <= limit
            sizes = f"{theirs[null].min():.3f} to {theirs[null].max():.3f}"
            rows[-1] += [sizes, f"{gaps.mean():.3f}", limit or "none", f"{gaps.max():.3f}"]
    headings = ["Test", "Size", "Printed size", "Mean gap", "Limit", "Largest gap"]
    return table(headings[: len(rows[0])], rows), met


def parse_arguments():
    def if_present(path):
        return path if path.exists() else None

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--prices",
        type=Path,
        default=if_present(REFERENCE / "data/coinmetrics"),
        help="a folder with btc.csv, eth.csv and so on, each with the columns date and close",
    )
    parser.add_argument(
        "--paper",
        type=Path,
        default=if_present(REFERENCE / "reference/paper.tex"),
        help="the LaTeX source of arXiv:2012.13937, for the printed figures",
    )
    parser.add_argument("--replications", type=int, default=1000, help="for each cell; the paper used 1000")
    return parser, parser.parse_args()


def main():
    parser, arguments = parse_arguments()
    if arguments.replications < 1:
        parser.error("--replications must be 1 or more")
    printed = printed_coins = None
    try:
        if arguments.paper:
            source = arguments.paper.read_text(encoding="utf-8", errors="replace")
            printed, printed_coins = paper_source.size_and_power(source), paper_source.coins(source)
    except (OSError, ValueError) as error:
        parser.error(f"--paper is not the paper's source: {error}")
    try:
        coins = coin_pvalues(arguments.prices) if arguments.prices else None
    except (OSError, ValueError, KeyError) as error:
        parser.error(f"--prices needs a file for each coin, with the columns date and close: {error}")

    ours = size_and_power(arguments.replications)
    text = side_by_side(ours, printed)
    for number, design in enumerate(DESIGNS, start=1):
        rows = [[*cell, *figures] for cell, *figures in text.loc[design].itertuples()]
        print(f"### Table {number}: {design}\n")
        print(table(["Ratio", "Growth", "T", *HEADINGS.values()], rows))
    print("### Twelve coins\n")
    if coins is None:
        print("Left out: pass --prices FOLDER.\n")
    else:
        print(
            table(["Coin", *map(HEADINGS.get, COIN_TESTS)], side_by_side(coins, printed_coins).itertuples())
        )
    overview, met = summary(ours, printed)
    print(f"### Summary\n\n{overview}")
    if printed is None:
        print("Not compared with the printed figures: pass --paper FILE, or see docs/replication.md.")
    elif met:
        print("Every gap is within its limit.")
    if not met:
        print(f"A limit was MISSED: a mean gap above, or {LARGEST_SBZ_SIZE} for the size of SBZ.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
