"""A night's requests grow with the number of assets and nothing else. `-s` shows the CPU time."""

import time

import pytest

from stadf.market.exchanges import pull_with_notices
from stadf.market.practice import PracticeExchange
from tests.support.exchange_markets import series, source, spanning


@pytest.mark.slow
@pytest.mark.parametrize(("assets", "days"), [(500, 5), (5000, 5), (500, 730)])
def test_one_request_per_asset(assets, days):
    candles = series(range(900))
    with PracticeExchange({f"C{n}/USDT": candles for n in range(assets)}) as practice:
        stream = pull_with_notices([source(practice)], wanted=spanning(900 - days, 899))
        next(stream), next(stream)
        began = time.process_time()
        assert sum(event.candles == candles[-days:] for event in stream) == assets
        print(f"{assets} assets, {days} days: {time.process_time() - began:.1f} CPU seconds")
    assert len(practice.requests) == assets + 1
