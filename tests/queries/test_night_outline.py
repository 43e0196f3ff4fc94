from dataclasses import replace

import pytest

from stadf.market.candles import Candle
from stadf.market.practice import ROLES
from stadf.model.records import Returns
from stadf.queries.night import read_night, read_night_outline
from stadf.report.nightly.view import View
from stadf.store.db.connection import open_database
from tests.support.books import coin, write_book
from tests.support.site import DAY, ago, named


def test_an_outline_says_what_the_whole_night_says(site):
    write_book(site.home / "holdings.csv", (coin("burst"), 10), (coin("stablecoin"), 500))
    site.night(ago(1))
    site.night(DAY)
    with open_database(site.settings, "read") as database, database.begin() as connection:
        whole, outline = (read(connection, site.settings) for read in (read_night, read_night_outline))

    def said(night):
        view = View(night)
        return view.subject, view.table, view.updates, view.warnings, view.market.sentence, view.book.totals

    def bare(night):
        return [replace(entry, detail=None, returns=Returns(), month_range=()) for entry in night.assets]

    assert said(outline) == said(whole)
    assert bare(outline) == bare(whole)
    assert (
        [e.returns for e in outline.assets if e.alert] == [e.returns for e in whole.assets if e.alert] != []
    )
    assert any(entry.detail for entry in whole.assets)
    assert not any(entry.detail for entry in outline.assets)


@pytest.mark.parametrize(("last", "is_past"), [(1.35, True), (0.95, False)])
def test_an_outline_knows_whether_a_crash_is_past_though_nobody_holds_the_coin(site, exchange, last, is_past):
    # As AAVE did up to 19 May 2021: a crash, a new high, and perhaps a fall back to where the crash began.
    candles = exchange.market[ROLES["burst"]]
    steps = [*[1.0] * 60, 0.8, *[0.65] * 5, 0.8, 1.0, 1.2, 1.4, 1.4, last]
    tail = zip(candles[-len(steps) :], steps, strict=True)
    candles[-len(steps) :] = [Candle(candle.day, 3 * step) for candle, step in tail]
    site.night(ago(1))
    site.night(DAY)
    with open_database(site.settings, "read") as database, database.begin() as connection:
        for read in (read_night, read_night_outline):
            (row,) = (
                row for row in View(read(connection, site.settings)).rows if row.asset == named("burst")
            )
            assert "crash" in row.entry.episodes
            assert row.is_past("crash") == is_past
