import pytest

from stadf.market.practice import PracticeExchange
from tests.support.exchange_markets import BTC, series


@pytest.fixture
def practice():
    with PracticeExchange({BTC: series(range(10))}) as exchange:
        yield exchange
