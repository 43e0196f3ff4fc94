"""Real prices through a failing exchange must come out as they went in."""

import csv
from datetime import date

import pytest

from stadf.market.practice import Faults, PracticeExchange, folder_market
from tests.support.exchange_markets import FOUR, pulled, source

AWKWARD = ["BTC/USDT", "LUNA/USDT", "COCOS/USDT", "ETHDOWN/USDT", "SHIB/USDT", "USDC/USDT"]


def rows_on_disk(folder, symbol):
    """Read apart from the practice exchange, so that a misreading there cannot cancel out."""
    with (folder / f"{symbol.replace('/', '')}.csv").open() as file:
        return [
            (
                date.fromisoformat(row["date"]),
                *(float(row[k]) for k in ("close", "open", "high", "low", "volume")),
            )
            for row in csv.DictReader(file)
        ]


def check(folder, exchange, symbols, timeout):
    everything = [(date(2017, 1, 1), date(2026, 1, 1))]
    with PracticeExchange(folder_market(folder, symbols), Faults(0.2, seed=1, hang=60)) as practice:
        _, *fetched = pulled([source(practice, exchange, timeout=timeout)], wanted=lambda *_: everything)
    assert [event.symbol for event in fetched] == list(practice.market)
    for event in fetched:
        expected = rows_on_disk(folder, event.symbol)
        assert event.candles == (expected[-720:] if exchange == "kraken" else expected), event.symbol
        assert {flaw.kind for flaw in event.flaws} <= ({"history-limit"} if exchange == "kraken" else set())
    rows = sum(len(event.candles) for event in fetched)
    print(f"{exchange}: {rows} rows, {len(practice.requests)} requests, faults {dict(practice.injected)}")
    return practice


@pytest.mark.parametrize("exchange", FOUR)
def test_awkward_pairs_arrive_row_for_row(shared, exchange):
    assert check(shared / "data/binance", exchange, AWKWARD, timeout=0.3).injected


@pytest.mark.slow
@pytest.mark.parametrize("exchange", FOUR)
def test_every_pair_arrives_row_for_row(shared, exchange):
    practice = check(shared / "data/binance", exchange, None, timeout=0.3)
    assert len(practice.market) == 311
    assert set(practice.injected) == {"429", "500", "timeout", "html", "cut"}
    assert 0.15 < practice.injected.total() / len(practice.requests) < 0.25
