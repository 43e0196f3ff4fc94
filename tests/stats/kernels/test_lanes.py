"""The loops that take eight draws at once, against the same work done for one draw at a time."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from stadf.stats.defaults import candidate_reaches, default_window
from stadf.stats.kernels import adf, batches, comparators, flips, lane_tadf, lanes, profile, tadf
from stadf.stats.kernels.lanes import WIDTH
from stadf.stats.nulls.draws import sign_flips, two_way_moves
from tests.support.made_up_series import SMOOTH, TICKED, make, walk


def bits(truths):
    return sum(int(truth) << lane for lane, truth in enumerate(truths))


def retimed(y):
    return profile.transform(y, candidate_reaches(len(y) - 1), False, 0)[2]


def test_the_sign_table_holds_the_signs_of_the_flips():
    falls = np.diff(next(sign_flips(np.arange(151.0), False, 1000, 0))) < 0
    assert_array_equal(np.unpackbits(flips.sign_table(150), axis=0, bitorder="little"), falls)


@pytest.mark.parametrize("rows", [1, 2, 3, 366])
def test_rows_start_on_a_cache_line(rows):
    tables = [lanes.new_table(rows) for _ in range(8)]
    assert {(table.shape, table.ctypes.data % 64) for table in tables} == {((rows, WIDTH), 0)}


@settings(max_examples=40)
@given(
    st.sampled_from([*SMOOTH, *TICKED]), st.integers(30, 400), st.integers(0, 99), st.integers(0, WIDTH - 1)
)
def test_a_lane_reaches_a_value_just_below_its_statistic_and_none_above(kind, size, seed, lane):
    m, group = default_window(size), [retimed(make(kind, size, seed + k)) for k in range(WIDTH)]
    z, scratch = np.column_stack(group), np.empty((2, size + 1, WIDTH))
    single = np.array([tadf.stadf(one, m)[0] for one in group])
    double = np.array([tadf.gstadf(one, m, -math.inf)[0] for one in group])
    live = np.array([tadf.live(one, m)[0] for one in group])
    for nudge in (-1e-9, 1e-9):
        for value in (max(single[lane], -9) + nudge, -0.5):
            assert lane_tadf.corrected_reaches(z, m, value, 1e9, *scratch) == bits(single >= value)
        for value in (max(double[lane], -9) + nudge, -0.5):
            assert lane_tadf.corrected_reaches(z, m, 1e9, value, *scratch) == bits(double > value)
        for value in (max(live[lane], -9) + nudge, -0.5):
            assert lane_tadf.live_reaches(z, m, value) == bits(live >= value)


def settled(observed, draws):
    hits = np.flatnonzero(draws >= observed - flips.SLACK)
    return 1.0 if observed == -math.inf else 10 / (hits[9] + 1) if len(hits) >= 10 else (len(hits) + 1) / 1000


def awkward(kind, size):
    y = make(kind if kind in (*SMOOTH, *TICKED) else "bubble", size, size)
    if kind == "flat start":
        y[: size // 2] = y[size // 2]
    if kind == "flat middle":
        y[size // 4 : size // 2] = y[size // 4]
    return np.exp((60.0 if kind == "vast" else 0.3) * (y - y[0]) / np.ptp(y) * (3 if kind == "vast" else 1))


@pytest.mark.parametrize("compound", [False, True])
@pytest.mark.parametrize("size", [30, 65, 200])
@pytest.mark.parametrize("kind", [*SMOOTH, *TICKED, "flat start", "flat middle", "vast"])
def test_the_screen_counts_as_if_it_took_one_draw_at_a_time(kind, size, compound):
    prices = awkward(kind, size)
    values, m, reaches = prices if compound else np.log(prices), default_window(size), candidate_reaches(size)
    y, moves = values - values[0], two_way_moves(values, compound)
    walks = np.vstack([y, *sign_flips(values, compound, flips.DRAWS, 0)])
    single, double, live = batches.tadf_rows(walks, m, reaches, False, 0)
    corrected = np.maximum(single / 1.5, double / 2.5)
    found = flips.screen_sample(y, moves, compound, m, reaches, flips.sign_table(size), 1.5, 2.5)[1]
    assert found == (settled(corrected[0], corrected[1:]), settled(live[0], live[1:]))


@pytest.mark.parametrize("draws", [1, 7, 8, 21])
@pytest.mark.parametrize("kind", [*SMOOTH, *TICKED, "flat start"])
def test_bootstrap_draws_get_the_statistics_that_they_get_alone(kind, draws):
    y = np.log(awkward(kind, 90))
    weights, multipliers = comparators.precisions(y), np.diff([walk(90, seed) for seed in range(draws)])
    expected = [
        (adf.sadf(one, 17)[0], comparators.bz(one, weights, 17)[0], comparators.sign_sadf(one, 17)[0])
        for one in (y, *batches.scaled_walks(np.diff(y), multipliers))
    ]
    assert_array_equal(comparators.bootstrap_comparators(y, weights, multipliers, 17).T, expected)
