from stadf.books.held_pairs import pairs_for, unwatched_forms
from stadf.market.holdings import Position
from stadf.settings import BookSettings

WATCHED = ["x:BTC/USDT", "x:ETH/USDT"]
LISTED = (
    "BTC/EUR DOT/BTC DOT/USDT XMR/BTC POL/USDT WBETH/USDT WBTC/USDT USDC/USDT USDT/TRY EUR/USDT 1000PEPE/USDT"
)


def fetched(*names, **settings):
    held = [(BookSettings(name="a", **settings), [Position(name, 1) for name in names])]
    return pairs_for(unwatched_forms(held, WATCHED, LISTED.split()), LISTED.split(), WATCHED)


def test_each_coin_that_is_not_watched_gets_one_pair_under_whatever_name_it_is_held():
    assert fetched("XXBT", "DOT28.S", "DOT-PERP", "xmr", "MATIC", "PEPE", "NOWHERE") == [
        "1000PEPE/USDT",
        "DOT/USDT",
        "POL/USDT",
        "XMR/BTC",
    ]


def test_a_form_with_a_price_of_its_own_is_fetched():
    assert fetched("WBETH", "WBTC") == ["WBETH/USDT"]


def test_a_peg_is_fetched_only_against_a_dollar():
    assert fetched("USDC", "USDT", "USD") == ["USDC/USDT"]


def test_the_books_currency_and_its_aliases_count():
    assert fetched("Vault 7", currency="EUR", aliases={"vault 7": "DOT"}) == ["DOT/USDT", "EUR/USDT"]
