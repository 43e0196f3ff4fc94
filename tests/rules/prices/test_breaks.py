from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stadf.model.records import Prices
from stadf.rules.prices import breaks

LEVELS = st.sampled_from([1.0, 2.0, 4.0, 4.001, 9.0, 60.0])
CANDLES = st.tuples(st.sampled_from([1, 1, 2, 4, 5]), LEVELS, LEVELS, st.sampled_from([0.0, 5.0]))


@settings(max_examples=400)
@given(st.lists(CANDLES, min_size=1, max_size=4), st.integers(0, 4))
def test_passing_over_steady_prices_misses_no_break(candles, max_gap):
    steps, *figures = map(np.array, zip(*candles, strict=True))
    prices = Prices(np.datetime64("2021-01-01") + steps.cumsum(), *figures)
    found = breaks.find_breaks(prices, max_gap)
    with patch.object(breaks, "_is_too_steady_to_break", return_value=False):
        assert found == breaks.find_breaks(prices, max_gap)
