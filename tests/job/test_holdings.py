"""Holdings and what counts as news, through whole nights."""

import logging
from dataclasses import replace

import pytest

from stadf.commands.report import report_again
from stadf.market.holdings import Book
from stadf.model.night import Event, Move
from stadf.model.records import Status
from stadf.rules.changes import reason_to_mail
from tests.support import made_up_nights
from tests.support.page_text import Page
from tests.support.site import DAY, Site, ago, body


@pytest.mark.parametrize(
    "database_url", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)], indirect=True
)
def test_each_night_keeps_its_own_holdings_and_a_bad_file_stops_nothing(
    tmp_path, exchange, database_url, caplog
):
    caplog.set_level(logging.DEBUG, "stadf")
    site = Site(tmp_path / "home", exchange, roles=("bubble",), database_url=database_url)
    file = site.home / "holdings.csv"
    file.write_text("coin,value\nsim_bubble,731731\n")
    first = site.night(ago(1))
    assert (first.exit_status, "731,731" in body(site.outbox()[0])) == (0, True)

    file.write_text("coin,value\nsim_bubble,842842 or so\n")
    second = site.night()
    assert second.exit_status == 3
    assert "the value on line 2 is not a plain number" in body(site.outbox()[-1])[:500]
    said = [caplog.text, first.subject, first.digest, second.subject, second.digest, *second.problems]
    assert [text for text in said if "731731" in text.replace(",", "") or "842842" in text] == []

    file.write_text("coin,value\nsim_bubble,953953\n")
    assert site.night().exit_status == 0
    for summary, amount in (
        (site.night(ago(1)), "731,731"),
        (report_again(site.settings, ago(1), send=False), "731,731"),
        (report_again(site.settings, DAY, send=False), "953,953"),
    ):
        assert f"100% of {amount} is in alert" in Page(summary.report.read_text()).text


def test_what_is_worth_a_mail_when_only_changes_are_sent():
    def mailed(*assets, **fields):
        night = made_up_nights.night(*assets, **fields)
        return bool(reason_to_mail(night, "changes", first=False, correcting=False, recovered=False))

    surge = made_up_nights.surging(made_up_nights.asset("X"))
    assert not mailed(surge, market=made_up_nights.market(before=Status.ALERT), book=Book())
    assert mailed(surge, episode_changes=(made_up_nights.surge_change(surge),))
    assert mailed(market=made_up_nights.market("watch", before=Status.CLEAR))
    assert not mailed(market=made_up_nights.market("explained", before=Status.CLEAR))
    assert mailed(surge, events=(Event(surge.asset, made_up_nights.DAY, "lost"),))
    assert mailed(book=Book(problem="line 2 names no coin"))
    stale, moves = made_up_nights.asset("X", "untested"), (Move(surge.asset, None, Status.UNTESTED),)
    assert mailed(stale, moves=moves)
    assert not mailed(replace(stale, life="halted"), moves=moves)
    assert not mailed(made_up_nights.asset("X", "untested", "short"), moves=moves)
    assert not mailed(made_up_nights.asset("X", "untested", "pegged"), moves=moves)
