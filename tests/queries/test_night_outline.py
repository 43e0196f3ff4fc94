from dataclasses import replace

from stadf.model.records import Returns
from stadf.queries.night import read_night, read_night_outline
from stadf.report.nightly.view import View
from stadf.store.db.connection import open_database
from tests.support.books import coin, write_book
from tests.support.site import DAY, ago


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
        return [replace(entry, detail=None, returns=Returns()) for entry in night.assets]

    assert said(outline) == said(whole)
    assert bare(outline) == bare(whole)
    assert any(entry.detail for entry in whole.assets)
    assert not any(entry.detail for entry in outline.assets)
