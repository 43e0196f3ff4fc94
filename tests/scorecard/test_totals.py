from datetime import date

import numpy as np
import pytest

from stadf.model.records import Prices
from stadf.rules.forward_returns import returns_ahead
from stadf.rules.prices.breaks import find_breaks
from stadf.scorecard.asset_trials import (
    FlaggedDays,
    Planted,
    Trial,
    run_trial,
    with_bubble,
    with_random_signs,
)
from stadf.scorecard.totals import add_up
from stadf.settings import Method


def walk(count, missing=()):
    closes = np.exp(np.random.default_rng(1).normal(0, 0.03, count).cumsum())
    kept = np.setdiff1d(np.arange(count), missing)
    return Prices(np.datetime64(date(2020, 1, 1)) + kept, closes[kept], np.roll(closes, 1)[kept])


def test_random_signs_keep_the_sizes_of_returns_and_the_breaks():
    prices = walk(300)
    prices.closes[200:] /= 1000
    prices.opens[200:] /= 1000
    flipped = with_random_signs(prices, Method(), np.random.default_rng(0))
    steps, original = np.diff(np.log(flipped.closes)), np.diff(np.log(prices.closes))
    assert np.abs(steps) == pytest.approx(np.abs(original))
    assert 0.4 < np.mean(steps * original > 0) < 0.6
    assert [found.position for found in find_breaks(flipped, 7)] == [200]


def test_a_planted_bubble_has_the_stated_size_and_leaves_the_past_alone():
    prices = walk(500)
    added = np.log(with_bubble(prices, 400, 30).closes / prices.closes[:461])
    assert not added[:401].any()
    assert added[-1] == pytest.approx(30 * np.diff(np.log(prices.closes[35:401])).std())
    assert np.diff(added)[-1] / np.diff(added)[-2] == pytest.approx(np.exp(3 / 60))


def test_aftermath_equals_a_plain_loop():
    prices = walk(200, missing=[50, *range(120, 130)])
    by_day = dict(zip((prices.days - prices.days[0]).astype(int).tolist(), prices.closes, strict=True))
    for day, gain, drawdown in zip(by_day, *returns_ahead(prices, Method().max_gap, 30), strict=True):
        if day + 30 not in by_day or day < 130 <= day + 30:
            assert np.isnan([gain, drawdown]).all()
            continue
        path = [by_day[later] for later in range(day, day + 31) if later in by_day]
        assert gain == pytest.approx(path[-1] / path[0] - 1)
        assert drawdown == pytest.approx(min(close / max(path[: n + 1]) for n, close in enumerate(path)) - 1)


def test_the_card_adds_up_as_by_hand():
    flags = np.zeros((3, 730), bool)
    flags[0, 10:20] = flags[0, 100] = True
    gain = np.where(np.arange(730) == 10, -0.5, 0.1)
    planted = [Planted(30, np.array([d, np.nan, 1]), np.array([False, True, True])) for d in (20, 40, np.nan)]
    everywhere = np.ones(730, bool)
    after = dict.fromkeys((30, 90, 180), (gain, gain - 0.2))
    card = add_up(
        [Trial(FlaggedDays(everywhere, flags), FlaggedDays(everywhere, flags & False), planted, after)]
    )
    assert (card.asset_years, card.real[0].alerts_per_asset_year, card.random_signs[0].alerts) == (2, 1, 0)
    assert card.real[0].share_of_days_flagged == 11 / 730
    ours, sadf = card.planted[3:5]
    assert (ours.detected, ours.median_delay_days, sadf.detected, sadf.flagged_without_bubble) == (
        2 / 3,
        30,
        0,
        1,
    )
    assert card.planted[0].detected is None
    assert (card.planted[5].detected, card.planted[5].median_delay_days) == (1, None)
    ours, base = card.aftermath[0], card.aftermath[3]
    assert (ours.cases, ours.median_return, ours.share_lower, base.cases) == (2, -0.2, 0.5, 730)


def test_a_trial_is_seeded_and_finds_a_large_planted_bubble():
    first, again = (run_trial("file:walk", walk(330), [200], Method(), 3) for _ in range(2))
    assert add_up([first]) == add_up([again])
    assert not np.isnan(first.planted[-1].delay[0])
    assert run_trial("binance:EUR/USDT", walk(330), [200], Method(), 3) is None
