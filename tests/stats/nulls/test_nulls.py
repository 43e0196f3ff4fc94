"""Shipped tables, nulls simulated on demand, and the caches."""

import json
import os
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest
from scipy.stats import norm

import stadf
from stadf.stats.cache import remembered
from stadf.stats.defaults import default_window
from stadf.stats.nulls import calibration, progress
from stadf.stats.nulls.calibration import Plan, table_null
from stadf.stats.nulls.distributions import TAILS, Quantiles, Resampled
from stadf.stats.statistics import Adf
from stadf.stats.tables import STATISTICS, generate, shipped
from tests.support.made_up_series import walk


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STADF_CACHE_DIR", str(tmp_path / "cache"))
    table_null.cache_clear()
    return tmp_path / "cache"


def test_the_default_window_at_whole_numbers_of_the_formula():
    assert [default_window(size) for size in (100, 365, 400, 900, 1600, 10_000)] == [19, 38, 40, 63, 88, 280]


def test_the_tables_record_the_generators_seed_and_replications():
    record = json.loads((files("stadf.stats.tables") / "null.json").read_text())
    assert (record["seed"], tuple(record["tails"])) == (generate.SEED, TAILS)
    assert {int(size): count for size, count in record["replications"].items()} == generate.plan()


def test_the_generator_gives_the_shipped_table_again():
    again = generate.simulate(30, generate.plan()[30])
    np.testing.assert_allclose([shipped(name, 30).values for name in STATISTICS], again, atol=6e-4)


@pytest.mark.parametrize("size", [47, 275, 900])
def test_table_pvalues_between_the_simulated_lengths_hold_their_level(size):
    assert size not in generate.plan()
    series = stadf.simulate(size, count=3000, seed=size)
    for name in STATISTICS:
        pvalues = np.array([getattr(stadf, name)(y, calibration="table").pvalue for y in series])
        for level in (0.01, 0.05, 0.3):
            error = np.sqrt(level * (1 - level) / len(series))
            assert np.mean(pvalues <= level) == pytest.approx(level, abs=3.7 * error), (name, level)


def test_the_grid_of_quantiles_loses_little_of_a_known_distribution():
    null = Quantiles(tuple(norm.isf(TAILS)), 10**6)
    for x in np.linspace(-2, 3.7, 200):
        assert null.pvalue(x) == pytest.approx(norm.sf(x), rel=0.01)
    assert null.pvalue(null.critical_value(0.037)) == pytest.approx(0.037)
    assert (null.pvalue(-50), null.pvalue(50)) == (1, 1e-4)
    assert Quantiles(null.values, 199).pvalue(3.5) == 1 / 200


def test_resampled_pvalues_count_ties_and_agree_with_their_critical_values():
    null = Resampled(np.arange(1.0, 100))
    assert null.critical_value(0.05) == 95
    assert (null.pvalue(95), null.pvalue(95.1), null.pvalue(1000)) == (0.06, 0.05, 0.01)
    assert null.critical_value(0.001) == np.inf


def test_a_null_simulated_on_demand_agrees_with_the_shipped_one():
    y = walk(100)
    for test in (stadf.gsadf, stadf.gstadf):
        assert test(y, seed=1).critical_value() == pytest.approx(test(y).critical_value(), abs=0.04)
        assert test(y, seed=1).critical_value() != test(y).critical_value()


def test_another_window_is_simulated_once_and_then_read_from_the_cache(cache, monkeypatch):
    first = stadf.gsadf(walk(60), min_window=8)
    assert first.critical_value() > stadf.gsadf(walk(60)).critical_value() + 0.3
    assert len(list(cache.glob("nulls/*"))) == 1
    table_null.cache_clear()
    monkeypatch.setattr(calibration, "random_walks", None)
    assert stadf.critical_values("gsadf", 60, min_window=8) == first.critical_values


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:200], lambda b: b[:400] + b"oops" + b[404:]])
def test_a_damaged_cache_file_is_made_again(cache, damage):
    remembered("key", lambda: np.ones(100))
    (file,) = cache.glob("nulls/*")
    file.write_bytes(damage(file.read_bytes()))
    assert remembered("key", lambda: np.zeros(100)).sum() == 0
    assert remembered("key", lambda: np.ones(100)).sum() == 0


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    cache.write_text("a file where the folder should be")
    assert remembered("key", lambda: np.ones(3)).sum() == 3


def test_only_a_slow_simulation_shows_progress(cache, capsys, monkeypatch):
    stadf.sadf(walk(500), draws=2999)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1)
    stadf.sadf(walk(500), draws=3000)
    assert (
        capsys.readouterr().err.splitlines()[-1]
        == "Simulating the null of sadf at T = 500: 3,000 of 3,000 draws"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"test": "sbz"}, "test must be one of"),
        ({"size": 29}, "from 30 to 100,000"),
        ({"lags": 1}, "no lags"),
    ],
)
def test_critical_values_refuses_what_has_no_table(arguments, message):
    with pytest.raises(stadf.OptionError, match=message):
        stadf.critical_values(**{"test": "sign_sadf", "size": 100, **arguments})


@pytest.mark.parametrize(
    ("size", "lags"),
    [(240, 2), pytest.param(500, 2, marks=pytest.mark.slow), pytest.param(1200, 2, marks=pytest.mark.slow)],
)
def test_the_null_of_a_long_gsadf_with_lags_is_close_to_one_simulated_in_full(cache, monkeypatch, size, lags):
    statistic = Adf(size, default_window(size), lags, True)
    full = table_null(statistic, Plan(seed=1, draws=4000))
    monkeypatch.setattr(calibration, "LONGEST_LAGGED", size // 3)
    assert calibration._shortened(statistic).size < size
    short = table_null(statistic, Plan(seed=2, draws=4000))
    assert full.pvalue(short.critical_value(0.05)) == pytest.approx(0.05, abs=0.015)
    assert full.pvalue(shipped("gsadf", size).critical_value(0.05)) > 0.07


COUNT_COMPILATIONS = """
import numpy
from numba.core import event
from stadf.stats.kernels.tadf import stadf
with event.install_recorder("numba:compile") as compilations:
    stadf(numpy.arange(40.0), 5)
print(len(compilations.buffer))
"""


def test_a_second_process_does_not_compile_even_if_numba_has_no_folder_it_may_write_to(cache):
    # With this one locator and no NUMBA_CACHE_DIR, numba is as stuck as in a read-only installation.
    environment = {
        **os.environ,
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": "",
    }
    command = [sys.executable, "-c", COUNT_COMPILATIONS]
    first, second = (int(subprocess.check_output(command, env=environment)) for _ in range(2))
    assert first > 0 == second
    assert list(cache.glob("kernels/*/*.nbi"))
