"""The paper's data-generating process, and the replication that is built on it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stadf
from benchmarks import paper_source, replicate


def test_each_regime_has_its_own_root():
    options = {"volatility": np.linspace(1, 2, 100), "seed": 3}
    y = stadf.simulate(100, growth=0.1, start=0.29, end=0.5, collapse=0.2, recovery=0.57, **options)
    roots = np.repeat([1, 1.1, 0.8, 1], [29, 21, 7, 43])
    assert_allclose(y[1:] - roots * y[:-1], np.diff(stadf.simulate(100, **options)), atol=1e-12)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("shift", [1, 1, 1, 1, 1, 3, 3, 3, 3, 3]),
        ("double-shift", [1, 1, 1, 1, 3, 3, 1, 1, 1, 1]),
        ("logistic", [1, 1, 1, 1.01, 2, 2.99, 3, 3, 3, 3]),
        ("trend", [1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3]),
    ],
)
def test_shocks_follow_the_volatility_path(shape, expected):
    volatility = stadf.volatility_path(10, shape, 3)
    assert_allclose(volatility, expected, atol=0.005)
    assert_allclose(
        np.diff(stadf.simulate(10, volatility=volatility, count=5000, seed=0)).std(0), expected, 0.04
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 0.7}, "must ascend"),
        ({"growth": -0.1}, "growth must be"),
        ({"growth": 1e20}, "overflows"),
        ({"volatility": [1, 2]}, "100 of them"),
        ({"count": 0}, "count must be"),
    ],
)
def test_an_impossible_process_is_refused(options, message):
    with pytest.raises(stadf.OptionError, match=message):
        stadf.simulate(100, **options)


@pytest.fixture(scope="module")
def source(shared):
    return (shared / "reference/paper.tex").read_text()


def test_the_printed_tables_are_read_correctly(shared, source):
    expected = pd.read_csv(shared / "reference/paper_size_power.csv").set_index(paper_source.CELL)
    pd.testing.assert_frame_equal(paper_source.size_and_power(source), expected)


def test_the_summary_fails_when_rates_are_too_far_from_the_printed_ones(source):
    printed = paper_source.size_and_power(source)
    assert replicate.summary(printed, printed)[1]
    assert not replicate.summary(printed.assign(stadf=printed["stadf"] + 0.021), printed)[1]
    assert not replicate.summary(printed.assign(sbz_union=0.13), None)[1]


def test_the_sadf_column_of_the_coin_table(shared, source):
    ours, printed = replicate.coin_pvalues(shared / "data/coinmetrics"), paper_source.coins(source)
    assert_allclose(ours["sadf"], printed["sadf"], atol=0.05)


def test_one_cell_of_the_power_tables(source):
    cell = ("shift_0.5", "6", 0.04, 100)
    printed = paper_source.size_and_power(source).loc[cell]
    gaps = (replicate.rejection_rates(cell, 1000) - printed).abs()
    # SBZ weights by another kernel than the printed one seems to: see docs/replication.md.
    assert gaps.drop("sbz_union").max() <= 0.07


@pytest.mark.slow
def test_all_six_power_tables(source):
    overview, met = replicate.summary(replicate.size_and_power(1000), paper_source.size_and_power(source))
    assert met, overview
