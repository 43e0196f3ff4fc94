from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stadf.market.practice import simulated_market
from stadf.market.practice.simulated import PLUNGE
from stadf.model.episodes import CRASH, EpisodeState, Outcome
from stadf.model.spans import Span
from stadf.rules.episodes.crashes import CRASHES, RALLIES, crash_lookback
from stadf.rules.prices.bad_prints import bad_prints, between, without
from stadf.rules.prices.breaks import find_breaks
from stadf.settings import LossRule, Method
from tests.support.made_up_prices import candles, day, rough, seeds

# It opens on day 2.
FALL = [100, 71, 70]
OPEN = EpisodeState(CRASH, day(2), day(0), 100, day(2), 70)
BOTH = pytest.mark.parametrize("move", [CRASHES, RALLIES], ids=lambda move: move.kind)


def life(closes, move=CRASHES, last=None, missing=(), stops=(), **rule):
    span = Span(day(0), day(len(closes) - 1 if last is None else last))
    return move.follow(candles(closes, missing), Method(losses=LossRule(**rule)), span, stops=stops)


def test_it_opens_30_percent_below_the_high_of_30_days_however_young_the_coin():
    assert life(FALL).episodes == [OPEN]
    assert life([100, 70]).episodes[0].opened == day(1)
    assert life([100, 70.01]).episodes == life([]).episodes == []
    assert life([100, *[80] * 28, 70]).episodes
    assert life([100, *[80] * 29, 70]).episodes == []


def test_it_worsens_30_percent_below_the_close_last_told_and_not_the_lowest():
    found = life([*FALL, 60, 50, 49, 35, 34.3, 10]).open_on
    assert [found[day(n)].step for n in range(2, 9)] == [0, 0, 0, 1, 1, 2, 3]
    assert (found[day(6)].worsened, found[day(6)].peak_value) == (day(5), 35)


def test_how_it_ends():
    assert life([*FALL, *[70] * 29]).episodes == [OPEN]
    assert life([*FALL, *[70] * 30]).episodes == [OPEN.ended(day(32), Outcome.FADED)]
    assert life(FALL, last=20).episodes == [OPEN.ended(day(10), Outcome.INTERRUPTED)]
    assert life(FALL, last=5, stops=[day(4)]).episodes == [OPEN.ended(day(4), Outcome.INTERRUPTED)]
    assert life([*FALL, 70_000]).episodes == [OPEN.ended(day(3), Outcome.INTERRUPTED)]


def test_the_numbers_are_settings():
    [crash] = life([100, 90, 81, 85, 85], drop=0.1, days=2).episodes
    assert (crash.opened, crash.worsened, crash.closed) == (day(1), day(2), day(4))


@BOTH
@pytest.mark.parametrize("factor", [0.001, 1000])
def test_a_redenomination_or_a_reused_ticker_opens_none(move, factor):
    closes = [100, 101, 100, 100 * factor, 101 * factor]
    assert life(closes, move, missing=[2]).episodes == []
    span, overnight = Span(day(0), day(4)), candles(closes, opens=closes)
    assert move.follow(overnight, Method(), span).episodes == []
    reused = candles([100, 100, 50, 100, 100], fresh_starts=(day(2), day(3)))
    assert move.follow(reused, Method(), span).episodes == []


def test_a_bad_print_is_a_crash_for_one_night_and_leaves_nothing_behind():
    closes = [100, 101, 10, 100, 99]
    found = life(closes)
    assert (found.episodes, list(found.open_on)) == ([], [day(2)])
    assert life(closes, RALLIES).open_on == life([100, 101, 1000, 100, 99]).open_on == {}
    deepened = life([*FALL, 7, 71]).open_on
    assert (deepened[day(3)].step, deepened[day(4)]) == (1, OPEN)


def plain_episode(move, prices, today):
    """The episode open on a priced day, from the rule as written, on that day's prices alone."""
    known = between(prices, prices.days[0], np.datetime64(today))
    known = without(known, bad_prints(known))
    breaks = {found.day for found in find_breaks(known, 7)}
    # A rally is a crash of the reciprocal.
    seen = (lambda close: close) if move is CRASHES else (lambda close: 1 / close)
    episode, told, past = None, None, []
    for when, close in zip(known.days.tolist(), known.closes.tolist(), strict=True):
        if when in breaks:
            episode, past = None, []
        past.append((close, when))
        if episode and seen(close) < seen(episode.peak_value):
            episode = episode._replace(peak_day=when, peak_value=close)
        if episode and seen(close) <= 0.7 * seen(told):
            episode, told = episode._replace(step=episode.step + 1, worsened=when), close
        if episode and (when - episode.peak_day).days >= 30:
            episode = None
        start, began = max((p for p in past if (when - p[1]).days < 30), key=lambda pair: seen(pair[0]))
        if not episode and seen(close) <= 0.7 * seen(start):
            episode, told = EpisodeState(move.kind, when, began, start, when, close), close
    return episode


@BOTH
@pytest.mark.parametrize("seed", range(3))
def test_it_equals_the_plain_rule_applied_afresh_each_day(move, seed):
    prices = rough(seed, 220)
    open_on = move.follow(prices, Method(), Span(day(0), day(219))).open_on
    days = [*prices.days[::4].tolist(), *prices.days[bad_prints(prices)].tolist()]
    plain = [plain_episode(move, prices, today) for today in days]
    assert [open_on.get(today) for today in days] == plain
    assert any(episode and episode.step for episode in plain)


@BOTH
@settings(max_examples=15)
@given(seeds, st.integers(100, 299))
def test_a_night_that_carries_on_equals_the_long_run(move, seed, tonight):
    prices, method = rough(seed, 300), Method()
    stored = move.follow(prices, method, Span(day(0), day(tonight - 1))).episodes
    first = min([day(tonight - 8), *(e.opened for e in stored if (e.closed or day(999)) >= day(tonight - 9))])
    oldest = np.datetime64(first - timedelta(crash_lookback(method)))
    near = between(prices, oldest, np.datetime64(day(tonight)))
    night = move.follow(near, method, Span(first, day(tonight))).episodes
    whole = move.follow(prices, method, Span(day(0), day(tonight))).episodes
    assert [e for e in stored if e.opened < first] + night == whole


def test_the_demos_crash_opens_on_its_last_day():
    closes = [candle.close for candle in simulated_market(day(899), losses=True)[PLUNGE]]
    assert life(closes).episodes[-1].opened == day(899)
