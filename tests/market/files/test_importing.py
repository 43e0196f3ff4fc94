"""Importing a file for a symbol that is already stored."""

from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import select

from stadf.flows.cli import execute
from stadf.market.files.history_conflicts import clash
from stadf.settings import load_settings
from stadf.store.db.connection import open_database
from stadf.store.tables import assets, prices, revisions
from tests.support.price_files import CANDLES, OTHER, closes, lines, made_up

RESEARCH = Path(__file__).with_name("research")


def scaled(candles, factor):
    return [candle._replace(close=candle.close * factor) for candle in candles]


@pytest.fixture
def store(tmp_path, capsys):
    def store(content, *flags):
        path = tmp_path / "export.csv"
        path.write_text(content if isinstance(content, str) else plain(content))
        return execute(["import", str(path), *flags, "--home", str(tmp_path)]), "".join(capsys.readouterr())

    return store


@pytest.fixture
def stored(tmp_path):
    def stored(*columns):
        with open_database(load_settings(tmp_path), "read") as database, database.begin() as connection:
            return sorted(map(tuple, connection.execute(select(*columns))))

    return stored


def plain(candles):
    return lines("date,close", lambda c: f"{c.day},{c.close}", candles)


def test_another_coin_under_the_same_name_needs_a_name_or_leave_to_replace(store, stored):
    assert store(CANDLES)[0] == 0
    status, said = store(OTHER[10:])
    assert status == 2 and all(words in said for words in ("30 of the 30 days", "--symbol", "--replace"))
    assert (stored(prices.c.day, prices.c.close), stored(revisions.c.day)) == (closes(CANDLES), [])

    status, said = store(OTHER[10:], "--replace")
    assert (status, "30 revised" in said, "old closes stay on 10 days" in said) == (0, True, True)
    assert stored(prices.c.day, prices.c.close) == closes(CANDLES[:10] + OTHER[10:])
    assert stored(revisions.c.day, revisions.c.old_close) == closes(CANDLES[10:])
    assert store(CANDLES, "--symbol", "BTC")[0] == 0


def test_one_clash_refuses_every_asset_of_the_file(store, stored):
    store(CANDLES, "--symbol", "BBB")
    assert store(lines("date,AAA,BBB", lambda c: f"{c.day},{c.close},{c.close}", OTHER))[0] == 2
    assert stored(assets.c.name) == [("file:BBB",)]


@pytest.mark.parametrize(("name", "frequency"), [("quarters", "quarterly"), ("year_dot_month", "monthly")])
def test_only_daily_prices_are_stored(store, name, frequency):
    status, said = store((RESEARCH / f"{name}.csv").read_text())
    assert (status, f"holds {frequency} prices" in said) == (2, True)


HISTORY = dict(closes(CANDLES[:9] + scaled(CANDLES[9:10], 10) + CANDLES[10:30]))


@pytest.mark.parametrize(
    "candles",
    [
        CANDLES,
        CANDLES[30:],
        CANDLES[9:10],
        scaled(CANDLES, 1.004),
        scaled(CANDLES[:4], 3) + CANDLES[4:],
        scaled(CANDLES[29:], 1.08),
        made_up(start=date(2020, 3, 1), price=100),
    ],
    ids=["whole", "sequel", "a bad print mended", "rounding", "a few", "a live price closed", "years before"],
)
def test_revisions_and_extensions_are_no_clash(candles):
    assert clash(HISTORY, candles) is None


@pytest.mark.parametrize(
    ("candles", "words"),
    [
        (scaled(CANDLES, 0.92), "30 of the 30 days"),
        (CANDLES[:20] + OTHER[20:], "11 of the 30 days"),
        (scaled(CANDLES[28:], 2), "2 of the 2 days"),
        (OTHER[30:], "on 2023-03-31 is far from the stored"),
        (made_up(start=date(2023, 1, 1), price=31), "on 2023-02-09 is far from the stored"),
    ],
    ids=["in euros", "spliced", "a short overlap", "afterwards", "before"],
)
def test_other_histories_clash(candles, words):
    assert words in clash(HISTORY, candles)
