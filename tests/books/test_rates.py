import pytest

from stadf.books.rates import Rates

CLOSES = {
    "a:BTC/USDT": 60_000,
    "b:BTC/USD": 59_000,
    "b:BTC/EUR": 50_000,
    "a:USDC/USDT": 0.9,
    "a:SOL/BTC": 0.002,
}


@pytest.mark.parametrize(
    ("source", "target", "factor", "at_par"),
    [
        ("USDT", "USDT", 1, ()),
        ("USDT", "USD", 1, ("USDT",)),
        ("USDC", "USD", 0.9, ("USDT",)),
        ("USD", "USDC", 1 / 0.9, ("USDT",)),
        ("FDUSD", "DAI", 1, ("FDUSD", "DAI")),
        ("EUR", "USDT", 1.2, ()),
        ("USDT", "BTC", 1 / 60_000, ()),
        ("BTC", "SOL", 500, ()),
    ],
)
def test_a_watched_price_comes_before_par_and_par_before_a_cross(source, target, factor, at_par):
    rate = Rates(CLOSES).between(source, target)
    assert (rate.factor, rate.at_par) == (pytest.approx(factor), at_par)


@pytest.mark.parametrize("source", ["JPY", "EURC", ""])
def test_no_rate_is_invented(source):
    assert Rates(CLOSES).between(source, "USD") is None


def test_a_bundled_coin_converts_by_its_own_unit():
    assert Rates({"a:1000SATS/USDT": 0.6}).between("USDT", "SATS").factor == pytest.approx(1000 / 0.6)
