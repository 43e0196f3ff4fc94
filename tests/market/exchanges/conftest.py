import pytest

from stadf.market.practice import PracticeExchange
from tests.market.exchanges.kit import BTC, series


@pytest.fixture
def practice():
    with PracticeExchange({BTC: series(range(10))}) as exchange:
        yield exchange
