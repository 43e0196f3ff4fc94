"""How imported files are taken by the tests, the index and the report."""

import numpy as np

from stadf.commands.import_prices import Importer
from stadf.job.run.progress import Progress
from stadf.market.files import ReadOptions
from tests.support.made_up_prices import walk
from tests.support.site import ago, body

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


def test_a_backfill_that_changes_a_reported_day_of_the_market_tells_it_as_a_revision(site):
    import_closes(site, {f"C{seed}": walk(DAYS, seed, sd=0.01) for seed in range(5)})
    reported = [site.night(ago(back)).night.market.status for back in (3, 2)]
    import_closes(site, {"BOOM": walk(DAYS, 9, sd=0.01) * np.exp(3 * np.exp((np.arange(DAYS) - DAYS) / 20))})
    progress, said = Progress(), []
    progress.say = said.append
    site.backfill(ago(5), ago(4), progress=progress)
    revised = [row["status"] for row in site.rows("market", first=ago(3))]
    assert "alert" not in reported and revised == ["alert", "alert"]
    sentences = [f"was revised from {old.value} to alert after it was reported" for old in reported]
    assert all(sentence in line for sentence, line in zip(sentences, said, strict=True))
    site.backfill(ago(5), ago(4), progress=progress)
    assert len(said) == 2
    site.night(ago(1))
    site.night()
    assert [sentences[1] in body(mail) for mail in site.outbox()] == [
        False,
        False,
        True,
        False,
    ]
