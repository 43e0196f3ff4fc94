import numpy as np
import pytest

from stadf.model.spans import Span
from stadf.rules.episodes.kinds import PRICE_RULES
from stadf.rules.episodes.triggers import triggers
from stadf.settings import Method
from tests.support.made_up_prices import candles, day, walk

ASSET = "file:coin"
PEG = [1.001, 0.999] * 15


def open_on_last_day(closes):
    span, prices = Span(day(0), day(len(closes) - 1)), candles(closes)
    logs = (rule.follow(prices, Method(), span, asset=ASSET, stops=()) for rule in PRICE_RULES.values())
    return {episode.kind: episode for log in logs if (episode := log.open_on.get(span.last))}


def has_happened(trigger, closes):
    episode, today = open_on_last_day(closes).get(trigger.kind), day(len(closes) - 1)
    if trigger.transition == "burst":
        return episode is None
    return episode is not None and getattr(episode, trigger.transition) == today


@pytest.mark.parametrize(
    ("closes", "expected"),
    [
        (walk(120, sd=0.02), {"surge opened", "crash opened", "rally opened"}),
        ([*walk(40), *np.geomspace(120, 400, 12)], {"surge burst", "crash opened", "rally worsened"}),
        ([100, 90, 60, 55], {"crash worsened", "rally opened"}),
        (PEG, {"crash opened", "rally opened", "depeg opened"}),
        ([*PEG, 0.95, 0.94], {"crash opened", "rally opened", "depeg worsened"}),
    ],
)
def test_a_close_just_beyond_each_trigger_causes_it_and_one_just_short_does_not(closes, expected):
    found = triggers(ASSET, candles(closes), day(len(closes) - 1), open_on_last_day(closes), Method())
    assert {f"{trigger.kind} {trigger.transition}" for trigger in found} == expected
    for trigger in found:
        nudge = 1.0001 ** np.sign(trigger.move)
        assert has_happened(trigger, [*closes, trigger.close * nudge])
        assert not has_happened(trigger, [*closes, trigger.close / nudge])


def test_a_day_with_no_close_has_none():
    assert triggers(ASSET, candles(PEG), day(30), {}, Method()) == ()
