from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.model.records import Cause, Prices
from stadf.report.text.reasons import in_words
from stadf.rules.measure.samples import Sampler, sample_lookback
from stadf.rules.prices.breaks import find_breaks
from stadf.settings import Method

START = date(2020, 1, 1)


def walk(count=600, seed=0, sd=0.03):
    return 100 * np.exp(np.random.default_rng(seed).normal(0, sd, count).cumsum())


def prices(closes, missing=(), opens=None):
    kept = np.setdiff1d(np.arange(len(closes)), missing)
    opens = np.full(len(closes), np.nan) if opens is None else opens
    return Prices(np.datetime64(START) + kept, closes[kept], opens[kept])


def cut(series, offset, window=365, **options):
    return Sampler(series, window, Method(), **options).cut(START + timedelta(offset))


def test_a_sample_has_window_differences_and_ends_on_its_day():
    closes = walk()
    sample = cut(prices(closes), 500)
    assert sample.cause is None
    assert sample.closes.tolist() == closes[135:501].tolist()
    assert (sample.date_at(0), sample.date_at(-1)) == (START + timedelta(135), START + timedelta(500))


def test_a_young_asset_is_tested_from_120_differences():
    assert (
        in_words(cut(prices(walk()), 119).why)
        == "Too little history: it has 119 of the 120 daily changes a test needs."
    )
    assert cut(prices(walk()), 120).cause is None
    assert cut(prices(walk()), 60, window=60).cause is None


def test_a_day_without_a_close_is_never_tested_on_older_prices():
    assert in_words(cut(prices(walk()), 600).why) == "Prices are stale: the last close is from 2021-08-22."
    assert cut(prices(walk(), missing=[300]), 300).cause is Cause.STALE
    assert cut(prices(walk()), -1).cause is Cause.NO_PRICES


def test_a_short_gap_is_tested_across_and_counted():
    sample = cut(prices(walk(), missing=range(400, 407)), 500)
    assert (sample.cause, sample.missing_days, len(sample.closes)) == (None, 7, 366)


def test_a_long_gap_starts_a_new_segment():
    series = prices(walk(), missing=range(400, 408))
    assert in_words(cut(series, 500).why).startswith("On 2021-02-12 prices resumed after 8 missing days.")
    assert cut(series, 599).date_at(0) == START + timedelta(408)


@pytest.mark.parametrize(
    ("factor", "gap", "open_moves", "is_break"),
    [
        (1000, 3, None, True),
        (0.13, 3, None, True),
        (3, 3, None, False),
        (1000, 0, True, True),
        (0.001, 0, True, True),
        (1000, 0, False, True),
        (10, 0, None, True),
        (10, 0, False, False),
        (5.5, 0, None, False),
        (0.0003, 0, False, False),
        (0.0003, 0, None, False),
    ],
)
def test_redenominations_are_breaks_and_traded_moves_are_data(factor, gap, open_moves, is_break):
    closes = walk(sd=0.001)
    closes[300:] *= factor
    opens = None if open_moves is None else closes.copy() if open_moves else np.roll(closes, 1)
    found = find_breaks(prices(closes, range(300 - gap, 300), opens), max_gap=7)
    assert [b.day for b in found] == [START + timedelta(300)] * is_break


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (prices(np.full(600, 7.0)), Cause.FLAT),
        (prices(np.repeat(walk(200), 3)), Cause.FLAT),
        (prices(1 + np.random.default_rng(0).normal(0, 0.002, 600)), Cause.PEGGED),
        (prices(walk(), missing=range(1, 600, 5)), Cause.GAPPY),
    ],
)
def test_untestable_samples_say_why(series, cause):
    assert cut(series, 599).cause is cause


def test_a_currency_is_untested_by_name():
    assert cut(prices(walk()), 599, currency=True).cause is Cause.PEGGED


@given(st.integers(0, 599), st.integers(0, 599), st.integers(0, 40), st.sampled_from([1, 1e3]))
def test_a_sample_depends_only_on_prices_within_reach(day, gap_at, gap, factor):
    closes = walk()
    closes[gap_at:] *= factor
    missing = range(gap_at - gap, gap_at)
    whole = cut(prices(closes, missing), day, window=150)
    near = cut(
        prices(closes, [*missing, *range(day - sample_lookback(150)), *range(day + 1, 600)]), day, window=150
    )
    assert (whole.digest, whole.why, whole.closes.tolist()) == (near.digest, near.why, near.closes.tolist())


def test_the_hash_sees_the_least_change_of_a_price():
    closes = walk()
    before = cut(prices(closes), 500).digest
    closes[135] = np.nextafter(closes[135], 0)
    assert cut(prices(closes), 500).digest != before
