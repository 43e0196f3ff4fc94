import pytest

from stadf.rules.prices.moved_peg import moved_peg


@pytest.mark.parametrize(
    ("others", "moved"),
    [
        ({}, None),
        ({"UNNAMED/USDT": 7.8, "EUR/USDT": 1.0}, None),
        ({"UNNAMED/USDT": 1.001}, "USDC"),
        ({"TUSD/USDT": 0.999}, "USDC"),
        ({"TUSD/USDT": 0.9}, "USDT"),
        ({"TUSD/USDC": 1.0}, "USDT"),
        ({"TUSD/USDT": 0.95}, None),
        ({"DAI/USDT": 0.9, "TUSD/USDT": 1.0, "BUSD/USDT": 1.0}, "USDC"),
        ({"DAI/USDT": 0.9, "USDT/USD": 1.0}, "USDC"),
        ({"USDC/USD": 1.0}, "USDT"),
    ],
)
def test_only_a_third_peg_tells_which_side_moved(others, moved):
    closes = {f"binance:{pair}": close for pair, close in {"USDC/USDT": 0.9, **others}.items()}
    assert moved_peg("binance:USDC/USDT", closes, 0.02) == moved


@pytest.mark.parametrize("asset", ["kraken:USDC/USD", "file:USDC"])
def test_money_itself_does_not_move(asset):
    assert moved_peg(asset, {asset: 0.9}, 0.02) == "USDC"
