"""The quick ways must give what ccxt's own ways give."""

import subprocess
import sys

import ccxt
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.market.exchanges import clean_candles as rows
from stadf.market.exchanges.ccxt_patches import _parse_page
from stadf.market.exchanges.library import exchange_ids
from stadf.market.exchanges.venues import VENUES


def test_a_run_loads_only_its_exchange_and_leaves_ccxt_whole_for_others():
    code = """
import sys
from stadf.market.exchanges.library import errors, exchange_class
branch = exchange_class("okxus")
assert "ccxt.okx" in sys.modules and "ccxt.kraken" not in sys.modules
import ccxt
assert ccxt.okxus is branch and ccxt.kraken().id == "kraken" and ccxt.BadSymbol is errors.BadSymbol
"""
    subprocess.run([sys.executable, "-c", code], check=True)
    assert sorted(exchange_ids()) == sorted(ccxt.exchanges)


@pytest.mark.parametrize("name", [name for name, venue in VENUES.items() if venue.columns])
def test_known_columns_are_read_as_ccxt_reads_them(name):
    exchange, asked = getattr(ccxt, name)(), []
    market = {"type": "spot", "inverse": None}

    def parse(page, *args):
        asked.append(len(page))
        return exchange.parse_ohlcvs(page, *args)

    page = [[str(1577836800 - 86400 * n), *(f"{n}.{column}" for column in range(1, 8))] for n in range(5)]
    assert _parse_page(VENUES[name].columns, parse, page, market) == exchange.parse_ohlcvs(page, market)
    page[3][2] = None
    assert _parse_page(VENUES[name].columns, parse, page, market) == exchange.parse_ohlcvs(page, market)
    assert asked == [1, 5]


VALUES = st.sampled_from([1.5, 2, 7.0] * 9 + [0.0, -1.0, None, float("nan"), float("inf"), "3"])
TIMES = st.sampled_from([*range(0, 9 * rows.DAY_MS, rows.DAY_MS), 1000])


@given(st.lists(st.builds(rows.Row, TIMES, *[VALUES] * 5), max_size=3))
def test_flawless_rows_are_cleaned_as_any_others(page):
    quick = rows.clean(page)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows, "_flawless", lambda _: None)
        assert repr(quick) == repr(rows.clean(page))
