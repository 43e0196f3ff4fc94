from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stadf.market.practice import simulated_market
from stadf.market.practice.simulated import BOOM
from stadf.model.episodes import SURGE, EpisodeState, Outcome
from stadf.model.spans import Span
from stadf.rules.episodes.surges import follow_surges, surge_lookback
from stadf.rules.prices.bad_prints import bad_prints, between, without
from stadf.rules.prices.breaks import find_breaks
from stadf.scorecard.asset_trials import measure_windows
from stadf.settings import Method
from stadf.settings.model import SurgeRule
from tests.support.made_up_prices import candles, day, rough, seeds

RULE = SurgeRule()
CALM = [1.0, 1.1] * 15
# It opens on day 31 and peaks on day 32.
RISE = [*CALM, 2, 3, 4]
OPEN = EpisodeState(SURGE, day(31), day(0), 1.0, day(32), 4.0)


def life(closes, last=None, rule=RULE, missing=(), **options):
    last = day(len(closes) - 1 if last is None else last)
    return follow_surges(candles(closes, missing), Method(surges=rule), Span(day(0), last), **options)


def ended(offset, outcome):
    return OPEN._replace(closed=day(offset), outcome=outcome)


def test_it_opens_on_a_tripling_and_shows_each_day_its_peak_so_far():
    found = life([*RISE, 3.5], last=34)
    assert found.episodes == [OPEN]
    assert {d: s.peak_value for d, s in found.open_on.items()} == {day(31): 3} | {
        day(n): 4 for n in (32, 33, 34)
    }
    assert life([*CALM, 2, 2.99]).episodes == []


def test_it_needs_the_highest_close_a_recent_low_and_twenty_closes():
    assert life([5, *RISE]).episodes == []
    assert life([1, *[1.5, 1.6] * 44, 3]).episodes
    assert life([1, *[1.5, 1.6] * 44, 1.5, 3]).episodes == []
    assert life(RISE, missing=range(13)).episodes[0].opened == day(32)


def test_how_it_ends():
    assert life([*RISE, 2.81, 2.8]).episodes == [ended(34, Outcome.BURST)]
    assert life([*RISE, *[3.5] * 29]).episodes == [OPEN]
    assert life([*RISE, *[3.5] * 30]).episodes == [ended(62, Outcome.FADED)]
    assert life([*RISE, 4000]).episodes == [ended(33, Outcome.INTERRUPTED)]
    assert life(RISE, last=39).episodes == [OPEN]
    assert life(RISE, last=99).episodes == [ended(40, Outcome.INTERRUPTED)]
    assert life(RISE, last=35, stops=[day(34)]).episodes == [ended(34, Outcome.INTERRUPTED)]


def test_the_numbers_are_settings():
    rule = SurgeRule(days=5, multiple=1.5, min_closes=2, burst_drop=0.1, fade_days=2)
    found = life([1, 1.5, 1.3, 2, 1.9, 1.9], rule=rule).episodes
    assert [(s.opened, s.closed, s.outcome) for s in found] == [
        (day(1), day(2), Outcome.BURST),
        (day(3), day(5), Outcome.FADED),
    ]


def test_none_opens_through_a_break_or_on_a_peg():
    assert life([*CALM, *np.multiply(CALM, 1000)]).episodes == []
    assert life([*CALM, *[1] * 9, 3.5], missing=range(30, 39)).episodes == []
    assert life(RISE, asset="binance:USDC/USDT").episodes == []
    peg = [1.0, 1.002] * 40
    assert life([*peg, 3.5, 3.6]).episodes == []
    assert life([*peg, 0.5, *[0.2, 0.25] * 60, 0.5, 0.8, 1.0, 1.01]).episodes == []
    assert life([*peg, 0.5, *[0.2, 0.25] * 60, 0.5, 0.8, 1.0, 1.5]).episodes


@pytest.mark.parametrize("wrong", [0.35, 35, 3500])
def test_what_a_bad_print_did_to_a_surge_is_undone_by_the_next_close(wrong):
    closes = [*RISE, 3.5, wrong, 3.5, 3.5]
    assert life(closes, last=34).episodes != [OPEN]
    found = life(closes, missing=[35])
    assert (found.episodes, found.open_on[day(36)]) == ([OPEN], OPEN)
    assert found.open_on.get(day(35)) == found.open_on.get(day(34)) != OPEN


@pytest.mark.parametrize("wrong", [0.1, 10])
def test_a_bad_print_leaves_no_surge_behind(wrong):
    found = life([*CALM, wrong, 1.1, 1.2])
    assert (found.episodes, list(found.open_on)) == ([], [day(30)] * (wrong > 1))


def plain_surge(prices, today):
    """The surge open on a priced day, from the rule as written, on that day's prices alone."""
    known = between(prices, prices.days[0], np.datetime64(today))
    known = without(known, bad_prints(known))
    breaks = {found.day for found in find_breaks(known, 7)}
    surge, past = None, []
    for when, close in zip(known.days.tolist(), known.closes.tolist(), strict=True):
        if when in breaks:
            surge, past = None, []
        past.append((close, when))
        if surge and close > surge.peak_value:
            surge = surge._replace(peak_day=when, peak_value=close)
        if surge and (close <= 0.7 * surge.peak_value or (when - surge.peak_day).days >= 30):
            surge = None
        recent = [pair for pair in past[-90:] if (when - pair[1]).days < 90]
        if not surge and len(past) >= 20 and close == max(recent)[0] and close >= 3 * min(recent)[0]:
            surge = EpisodeState(SURGE, when, min(recent)[1], min(recent)[0], when, close)
    return surge


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_the_plain_rule_applied_afresh_each_day(seed):
    prices = rough(seed, 220)
    open_on = follow_surges(prices, Method(), Span(day(0), day(219))).open_on
    days = [*prices.days[::4].tolist(), *prices.days[bad_prints(prices)].tolist()]
    plain = [plain_surge(prices, today) for today in days]
    assert [open_on.get(today) for today in days] == plain
    assert any(plain)


@settings(max_examples=15)
@given(seeds, st.integers(400, 599))
def test_a_night_that_carries_on_equals_the_long_run(seed, tonight):
    prices = rough(seed, 600)
    long = follow_surges(prices, Method(), Span(day(0), day(599)))
    stored = follow_surges(prices, Method(), Span(day(0), day(tonight - 1))).episodes
    first = min([day(tonight), *(s.opened for s in stored if (s.closed or day(999)) >= day(tonight - 9))])
    near = between(
        prices, np.datetime64(first - timedelta(surge_lookback(Method()))), np.datetime64(day(tonight))
    )
    night = follow_surges(near, Method(), Span(first, day(tonight)))
    assert night.open_on == {d: s for d, s in long.open_on.items() if first <= d <= day(tonight)}
    whole = follow_surges(prices, Method(), Span(day(0), day(tonight))).episodes
    assert [s for s in stored if s.opened < first] + night.episodes == whole


def test_the_demos_boom_opens_a_surge_and_no_alert():
    market = simulated_market(day(899), boom=True)
    prices = candles([candle.close for candle in market.pop(BOOM)])
    assert market == simulated_market(day(899))
    [surge] = follow_surges(prices, Method(), Span(day(0), day(899))).episodes
    assert (surge.opened, surge.closed) == (day(899), None)
    [results] = measure_windows(prices, prices.days[-30:].tolist(), [365], Method())
    assert min(result.p_live for result in results) > 0.1
