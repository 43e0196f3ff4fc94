"""The quick way for flawless rows must give what the careful way gives."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.market.exchanges import clean_candles as rows

VALUES = st.sampled_from([1.5, 2, 7.0] * 9 + [0.0, -1.0, None, float("nan"), float("inf"), "3"])
TIMES = st.sampled_from([*range(0, 9 * rows.DAY_MS, rows.DAY_MS), 1000])


@given(st.lists(st.builds(rows.RawCandle, TIMES, *[VALUES] * 5), max_size=3))
def test_flawless_rows_are_cleaned_as_any_others(page):
    quick = rows.clean(page)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows, "_flawless", lambda _: None)
        assert repr(quick) == repr(rows.clean(page))
