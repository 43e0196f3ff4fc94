import json

import pytest

from stadf.flows.cli import execute
from stadf.market.practice import PracticeExchange, simulated_market
from stadf.model.audience import Audience
from stadf.queries.coin import read_coin
from stadf.queries.errors import NotStoredError
from stadf.store.db.connection import open_database
from tests.support.site import DAY, Site, ago

WATCHED = ("BUBBLE", "PLUNGE", "DOLLAR", "CALM")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    with PracticeExchange(simulated_market(DAY, losses=True)) as exchange:
        site = Site(tmp_path_factory.mktemp("show") / "home", exchange)
        site.watch(symbols=[f"SIM_{coin}/USDT" for coin in WATCHED])
        (site.home / "alpha.csv").write_text("coin,quantity\nSIM_PLUNGE,1500\nSIM_YOUNG,10\nELSEWHERE,5\n")
        (site.home / "beta.csv").write_text("coin,quantity\nSIM_PLUNGE,-20\n")
        books = [{"name": name, "file": f"{name}.csv"} for name in ("alpha", "beta")]
        site.configure(books=books, holdings={"watch": True}).backfill(ago(1), ago(1))
        site.summary = site.night()
    return site


def show(home, capsys, *arguments, status=0):
    assert execute(home.command("show", *arguments)[1:]) == status
    return "".join(capsys.readouterr())


def test_a_coin_in_a_crash(home, capsys):
    text = show(home, capsys, "sim_plunge")
    (entry,) = (entry for entry in home.summary.night.assets if entry.coin == "SIM_PLUNGE")
    crash, close = entry.episodes["crash"], entry.result.close
    assert f"down {-entry.returns.day:.0%} in a day" in text
    assert f"{1 - close / crash.start_value:.0%} below its high" in text
    assert f"The crash worsens on a close at or below {0.7 * close:.4g} (-30%)." in text
    assert f"Book alpha: Long 1,500 SIM_PLUNGE, worth {1500 * close:,.0f} USDT." in text
    assert "Book beta: Short 20 SIM_PLUNGE" in text
    assert crash.id in text


def test_an_earlier_day_knows_nothing_later(home, capsys):
    text = show(home, capsys, "binance:SIM_PLUNGE/USDT", "--as-of", ago(1))
    assert "A crash opens on a close at or below" in text
    assert "No holdings were read for this day." in text
    assert str(DAY) not in text


@pytest.mark.parametrize(
    ("coin", "expected"),
    [
        (
            "SIM_CALM",
            ["Clear. No test rejects", "An alert needs 0.01", "of 3 coins", "Book alpha: Not held."],
        ),
        ("SIM_BUBBLE-PERP", ["Alert. An alert is open", "The alert bursts on a close at or below"]),
        ("SIM_DOLLAR", ["below its peg of 1.000", "no odds of a fall: pegged", "The depeg worsens"]),
        ("elsewhere", ["ELSEWHERE was not watched", "Long 5 ELSEWHERE, with no value"]),
    ],
)
def test_any_coin_has_an_answer(home, capsys, coin, expected):
    text = show(home, capsys, coin)
    assert [part for part in expected if part not in text] == []


def test_json_has_the_same_facts(home, capsys):
    found = json.loads(show(home, capsys, "SIM_PLUNGE", "--json"))
    assert (found["coin"], found["day"], found["positions"]["beta"][0]["quantity"]) == (
        "SIM_PLUNGE",
        str(DAY),
        -20,
    )
    assert found["assets"][0]["episodes"]["crash"]["opened"] == str(DAY)
    odds = sorted((entry.fall_odds for entry in home.summary.night.assets if entry.fall_odds), reverse=True)
    assert found["odds_rank"] == {
        "place": odds.index(found["assets"][0]["fall_odds"]) + 1,
        "among": len(odds),
    }


@pytest.mark.parametrize("typed", ["SIM_PLUNG", "sim_plunge\x1b[2J" + " x" * 10])
def test_an_unknown_coin_names_the_nearest(home, capsys, typed):
    text = show(home, capsys, typed, status=2)
    assert "The nearest is SIM_PLUNGE." in text and "\x1b" not in text


def test_a_day_that_is_not_stored_names_the_backfill(home, capsys):
    assert f"stadf backfill --from {ago(9)}" in show(home, capsys, "SIM_CALM", "--as-of", ago(9), status=2)


def test_a_books_readers_see_neither_anothers_position_nor_its_private_coin(home):
    with open_database(home.settings, "read") as database, database.begin() as connection:

        def ask(coin, book):
            return read_coin(connection, home.settings, coin, None, Audience.of(book))

        assert list(ask("SIM_PLUNGE", "beta").positions) == ["beta"]
        assert ask("SIM_YOUNG", "alpha").assets
        for coin in ("SIM_YOUNG", "ELSEWHERE"):
            with pytest.raises(NotStoredError) as refused:
                ask(coin, "beta")
            assert coin not in refused.value.facts["nearest"]
