import pytest

from tests.support.read_books import held, reasons


@pytest.mark.parametrize(
    ("content", "right"),
    [
        ("symbol,positionAmt,markPrice,notional\nETHUSDT,-3,3000,-9000", {"ETH": -3}),
        ("symbol,side,contracts,contractSize\nETH/USDT:USDT,short,30,0.5", {"ETH": -15}),
        ("symbol,side,contracts,contractSize\nBTC/USD:BTC,long,300,100", {"BTC in USD": 30_000}),
        ("instId,pos,markPx,notional\nBTC-USDT-SWAP,50,60000,30000", {"BTC": 0.5}),
        ("instId,pos,notionalUsd\nBTC-USDT-SWAP,-50,30000", {"BTC in USD": -30_000}),
        ("symbol,positionAmt,markPrice,notional\nBTCUSD_PERP,300,60000,0.5", {"BTC in USD": 30_000}),
        ("symbol,side,size,value,mark price\nBTCUSD,Sell,30000,0.517,60000", {"BTC in USD": -30_000}),
        ("symbol,quantity,price,value\nBTC-PERPETUAL,0.5,60000,30000", {"BTC": 0.5}),
        ("symbol,quantity\nBTCUSD,2", {"BTC": 2}),
        (
            "symbol,side,size,mark price,leverage,time\n"
            "ETHUSDT,Buy,3,3000,2,2025-01-01\nSOLUSDT,Sell,4,150,2,2025-02-01",
            {"ETH": 3, "SOL": -4},
        ),
    ],
)
def test_a_contract_is_sized_in_coins_or_in_money(read_file, content, right):
    reading = read_file(content)
    assert (held(reading), reading.doubts) == (right, ())


@pytest.mark.parametrize(
    ("content", "right", "doubt"),
    [
        ("coin,quantity\nBTC-PERPETUAL,30000", {"BTC in USD": 30_000}, "inverse-size"),
        ("symbol,side,size\nBTCUSD,Buy,30000", {"BTC in USD": 30_000}, "inverse-size"),
        ("coin,quantity\nETHUSD_PERP,-900", {"ETH in USD": -9000}, "inverse-size"),
        ("coin,quantity\nSOL-USDT-SWAP,40", {"SOL": 40}, "contract-size"),
    ],
)
def test_a_size_that_nothing_confirms_is_doubted(read_file, content, right, doubt):
    reading = read_file(content)
    assert (held(reading), reasons(reading.doubts)) == (right, {2: doubt})


def test_an_option_is_marked_as_one(read_file):
    reading = read_file("instrument,kind,size\nBTC-27JUN25-40000-P,,-2\nETH,option,1\nADA-PERP,,5")
    assert [row.contract for row in reading.positions] == ["option", "option", "future"]
