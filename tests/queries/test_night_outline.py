from dataclasses import replace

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
    assert any(entry.detail for entry in whole.assets)
    assert not any(entry.detail for entry in outline.assets)


def test_an_outline_has_the_returns_that_decide_a_coins_flag_though_nobody_holds_it(site):
    site.watch(symbols=list(ROLES.values()))
    site.night(ago(1))
    site.night(DAY)
    with open_database(site.settings, "read") as database, database.begin() as connection:
        whole = read_night(connection, site.settings)
        outline = read_night_outline(connection, site.settings, held_returns=False)

    def returns(night):
        return {
            one.asset: (one.returns, one.month_range)
            for one in night.assets
            if one.episodes or one.result.status == "explained"
        }

    assert any(set(entry.episodes) == {"crash"} for entry in whole.assets)
    assert returns(outline) == returns(whole)
    (burst,) = (one for one in whole.assets if one.asset == named("burst"))
    closes = [row["close"] for row in site.rows("prices", first=ago(30)) if row["asset"] == burst.asset]
    assert burst.month_range == (min(closes), max(closes))
