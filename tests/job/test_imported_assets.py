"""How imported files are taken by the tests, the index and the report."""

import numpy as np

from stadf.commands.import_prices import Importer
from stadf.market.files import ReadOptions
from tests.support.made_up_prices import walk
from tests.support.site import ago

DAYS = 260


def import_closes(site, closes):
    site.configure(sources=[], analysis={"windows": [150]})
    with Importer(site.settings, print) as importer:
        for name, series in closes.items():
            path = site.home / f"{name}.csv"
            rows = (f"{ago(len(series) - 1 - n)},{close:.6f}" for n, close in enumerate(series))
            path.write_text("\n".join(["date,close", *rows]))
            importer.store(path, ReadOptions(symbol=name))


def test_a_file_is_a_peg_only_if_its_prices_say_so(site):
    shares = {name: walk(DAYS, seed) for seed, name in enumerate(["NOK", "COP", "PAX", "AAA", "BBB"])}
    import_closes(site, shares | {"USDC": 1 + np.random.default_rng(0).normal(0, 0.001, DAYS)})
    night = site.night().night
    assert {entry.asset: (entry.result.cause, entry.no_odds) for entry in night.assets} == {
        "file:USDC": ("pegged", "pegged"),
        **{f"file:{name}": (None, None) for name in shares},
    }
    assert night.market.members == 5


def test_names_that_only_begin_alike_are_two_coins_to_the_index_and_to_the_report(site):
    names = ["gold-fund", "gold-miners", "btc-usd", "BTCUSDT", "AAA", "BBB"]
    import_closes(site, {name: walk(DAYS, seed) for seed, name in enumerate(names)})
    night = site.night().night
    assert {entry.coin for entry in night.assets} == {"gold-fund", "gold-miners", "BTC", "AAA", "BBB"}
    assert night.market.members == 5
