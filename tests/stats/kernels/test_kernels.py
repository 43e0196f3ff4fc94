"""Every fast loop against the plain version in plain_statistics.py."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from stadf.stats.defaults import candidate_reaches, default_window
from stadf.stats.kernels import adf, comparators, profile, regression, tadf
from stadf.stats.nulls.draws import sign_flips, wild_bootstraps
from tests.support.made_up_series import SMOOTH, TICKED, make, samples, walk
from tests.support.plain import statistics as plain_statistics

few = settings(max_examples=20)


def ends_of(y, first):
    return np.arange(first, len(y))


def assert_supremum(found, path, statistic):
    """The value is the path's highest, and the window named gives that value."""
    value, start, end = found
    assert_allclose(value, path.max(), rtol=1e-7, atol=1e-9)
    if np.isfinite(value):
        assert_allclose(statistic(start, end), value, rtol=1e-7, atol=1e-9)


@few
@given(samples(), st.booleans())
def test_adf_without_lags(sample, every_start):
    y, m = sample
    statistic = partial(plain_statistics.adf, y)
    expected = plain_statistics.path(statistic, len(y) - 1, m, every_start)
    assert_supremum((adf.gsadf if every_start else adf.sadf)(y, m), expected, statistic)


@few
@given(samples(shortest_window=8), st.integers(0, 3), st.booleans())
def test_adf_path_and_supremum_with_lags(sample, lags, every_start):
    y, m = sample
    statistic = partial(plain_statistics.adf, y, lags=lags)
    expected = plain_statistics.path(statistic, len(y) - 1, m + lags, every_start)
    assert_supremum(regression.lagged_sup(y, m, lags, every_start), expected, statistic)
    for stride in (1, 11):
        ends = ends_of(y, m + lags)[::stride].copy()
        found = regression.adf_path(y, m, lags, ends, every_start)[0]
        assert_allclose(found, expected[::stride], rtol=1e-6, atol=1e-7)


def test_adf_path_with_more_starts_than_are_solved_at_once():
    y = make("bubble", 3 * regression.LANES, 1)
    b = len(y) - 1
    expected = [plain_statistics.adf(y, a, b, 2) for a in range(b - 21)]
    values, starts = regression.adf_path(y, 20, 2, np.array([b]), True)
    assert (values[0], starts[0]) == (pytest.approx(max(expected)), np.argmax(expected))


@settings(max_examples=150)
@given(samples(longest=1500), st.booleans())
def test_skipping_tiles_or_hull_points_never_loses_the_supremum(sample, usual_window):
    y, m = sample
    m = default_window(len(y) - 1) if usual_window else m
    ends = ends_of(y, m)
    assert_allclose(adf.gsadf(y, m)[0], regression.adf_path(y, m, 0, ends, True)[0].max(), rtol=1e-7)
    assert_allclose(comparators.sign_gsadf(y, m)[0], comparators.sign_path(y, m, ends, True)[0].max())
    assert_allclose(tadf.gstadf(y, m, -np.inf)[0], tadf.tadf_path(y, m, ends, True)[0].max())


@given(samples(longest=150), st.sampled_from(["uniform", "gaussian"]), st.sampled_from([None, 0.1, 1.0]))
def test_variance_profile(sample, kernel, bandwidth):
    y, _ = sample
    reaches = candidate_reaches(len(y) - 1, bandwidth)
    eta, days, z, chosen, psi, w2 = profile.transform(y, reaches, kernel == "gaussian", 0)
    expected = plain_statistics.profile(y, kernel, bandwidth)
    found = [reaches[chosen] / (len(y) - 1), psi, w2]
    assert_allclose(found, [expected["bandwidth"], expected["psi"], expected["w2"]])
    assert_allclose(eta, expected["eta"], atol=1e-12)
    assert_array_equal(days, expected["days"])
    assert_allclose(z * np.sqrt(w2), expected["z"])


@given(samples(longest=150, kinds=SMOOTH), st.integers(1, 5))
def test_long_run_variance(sample, lags):
    y, _ = sample
    w2 = profile.transform(y, candidate_reaches(len(y) - 1), False, lags)[5]
    assert_allclose(w2, plain_statistics.profile(y, lags=lags)["w2"])


@given(samples(), st.booleans())
def test_tadf(sample, every_start):
    z, m = sample
    statistic = partial(plain_statistics.tadf, z, 1.0)
    expected = plain_statistics.path(statistic, len(z) - 1, m, every_start)
    assert_supremum(tadf.gstadf(z, m, -np.inf) if every_start else tadf.stadf(z, m), expected, statistic)
    assert_allclose(tadf.tadf_path(z, m, ends_of(z, m), every_start)[0], expected, atol=1e-9)


def test_gstadf_looks_past_a_window_without_mass():
    z = np.array([0, 1, -1, *[0] * 12, 9, *[0] * 20], dtype=float)
    statistic = partial(plain_statistics.tadf, z, 1.0)
    assert_supremum(
        tadf.gstadf(z, 5, -np.inf), plain_statistics.path(statistic, len(z) - 1, 5, True), statistic
    )


@given(samples(longest=300), st.floats(-3, 4))
def test_gstadf_above_a_floor_is_the_same_and_otherwise_absent(sample, floor):
    z, m = sample
    value = tadf.gstadf(z, m, -np.inf)[0]
    assert tadf.gstadf(z, m, floor)[0] == pytest.approx(value if value > floor + 1e-12 else -np.inf)


@given(samples())
def test_live(sample):
    z, m = sample
    statistic = partial(plain_statistics.live, z, 1.0)
    expected = plain_statistics.path(statistic, len(z) - 1, m, True)
    assert_supremum(tadf.live(z, m), expected[-1:], statistic)
    assert_allclose(tadf.live_path(z, m, ends_of(z, m))[0], expected, atol=1e-9)


@few
@given(samples(), st.booleans())
def test_sign(sample, every_start):
    y, m = sample
    statistic = partial(plain_statistics.sign_ratio, y)
    expected = plain_statistics.path(statistic, len(y) - 1, m, every_start)
    fast = comparators.sign_gsadf if every_start else comparators.sign_sadf
    assert_supremum(fast(y, m), expected, statistic)
    assert_allclose(comparators.sign_path(y, m, ends_of(y, m), every_start)[0], expected, atol=1e-9)


@given(samples(longest=120, kinds=SMOOTH))
def test_bz(sample):
    y, m = sample
    variances, weights = plain_statistics.local_variances(y), comparators.precisions(y)
    assert_allclose(1 / weights, variances, rtol=1e-6)
    expected = np.array([plain_statistics.bz(y, 1 / weights, b) for b in ends_of(y, m)])
    assert_supremum(comparators.bz(y, weights, m), expected, lambda _, b: expected[b - m])
    assert_allclose(comparators.bz_path(y, weights, ends_of(y, m)), expected)


@pytest.mark.parametrize("kind", SMOOTH + TICKED)
def test_a_quiet_window_keeps_its_digits_after_a_level_a_million_times_higher(kind):
    y = np.concatenate([1e6 * np.abs(walk(30)), 1 + 1e-3 * make(kind, 40, 3)])
    y -= y[0]
    expected = plain_statistics.path(partial(plain_statistics.adf, y), len(y) - 1, 12, True)
    assert_allclose(adf.gsadf(y, 12)[0], expected.max(), rtol=1e-6)
    assert_allclose(regression.adf_path(y, 12, 0, ends_of(y, 12), True)[0], expected, rtol=1e-6, atol=1e-6)


def test_sign_flips_keep_every_size_and_toss_fair_independent_coins():
    y = walk(150)
    steps = np.diff(np.vstack(list(sign_flips(y, False, 4000, 0))))
    assert_allclose(np.abs(steps), np.abs(np.diff(y)) * np.ones((4000, 1)), atol=1e-12)
    signs = np.sign(steps)
    error = 1 / np.sqrt(4000)
    assert np.abs(signs.mean(axis=0)).max() < 4.5 * error
    assert np.abs(np.corrcoef(signs.T) - np.eye(150)).max() < 5.5 * error


def test_log_sign_flips_are_the_exponential_of_flipped_log_prices():
    logs = 0.05 * walk(150)
    levels = next(sign_flips(np.exp(logs), True, 5, 7))
    assert_allclose(levels, np.expm1(next(sign_flips(logs, False, 5, 7))), atol=1e-12)


def test_wild_bootstrap_multiplies_each_difference_by_a_standard_normal():
    y = make("surge", 100, 2)
    multipliers = np.diff(np.vstack(list(wild_bootstraps(y, 6000, 0)))) / np.diff(y)
    assert len(np.unique(multipliers[:, 0])) == 6000
    assert_allclose(multipliers.std(axis=0), 1, atol=0.05)
    assert np.mean(multipliers**4) == pytest.approx(3, abs=0.1)
