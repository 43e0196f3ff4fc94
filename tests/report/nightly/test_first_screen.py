"""The market, the news and the holdings, in every medium."""

import csv
import io
from dataclasses import replace
from typing import get_args, get_type_hints

import numpy as np
import pytest

from stadf.market.holdings import Book, Position
from stadf.model.night import Event, MarketNight, Move, Note
from stadf.model.records import Status
from stadf.notify.mail.mime import report_message
from stadf.report.nightly.doubling_time import doubling
from stadf.report.nightly.render import render_night
from stadf.report.nightly.view import View
from stadf.report.text.formats import odds
from stadf.settings import Email
from tests.support.made_up_nights import (
    DAY,
    ago,
    asset,
    booming,
    ending,
    holding,
    market,
    moved_by,
    night,
    opening,
    surge_change,
    surging,
)
from tests.support.page_text import Page, everywhere

CALM, OLD = asset("CALM/USD"), asset("OLD/USD", "alert")


@pytest.fixture(scope="module")
def boom():
    return render_night(booming(), None)


def held(*rows):
    return Book(tuple(Position(*row) for row in rows))


def test_every_medium_tells_the_same_story(boom):
    assert boom.subject == (
        "2021-02-20: market in alert, 1 new surge (JUMP), 1 surge burst, "
        "1 alert still open (BIG), 1 surge still open (YOUNG)"
    )
    for text in (*everywhere(boom), boom.summary):
        for words in (
            "In a bubble alert since 31 Jan 2021. The index of 40 coins is up 200% since 22 Dec 2020",
            "New surge",
            "Delisted: GONE/USD",
        ):
            assert words in text
        assert "could not be tested (" not in text
    rows = {row["coin"]: row for row in csv.DictReader(io.StringIO(boom.csv))}
    assert [rows["JUMP"][name] for name in ("surge", "fall_odds", "market_status")] == [
        "true",
        "0.61",
        "alert",
    ]


def test_amounts_are_in_the_mail_and_the_page_alone(boom):
    for text in everywhere(boom):
        assert "80% of 200,000 USD gross is flagged: 45% in alert, 30% in a surge, 4% on watch." in text
        assert "Most at stake: BIG (45%, alert), JUMP (30%, surge), WARM (4% short, watch)." in text
        assert "60,000" in text
        assert "Not watched, so its risk is unknown: ODD. Add its pair" in text
    for text in (boom.subject, boom.summary, boom.csv, repr(booming().book)):
        assert not any(figure in text.replace(",", "") for figure in ("90000", "60000", "120000", "200000"))


def test_a_surge_is_never_among_the_reassuring(boom):
    assert not any("Now explained" in text for text in everywhere(boom))
    assert "JUMP" not in boom.page.partition('<section id="explained">')[2].partition("</section>")[0]


def test_every_link_of_a_booming_page_has_its_one_target(boom):
    page = Page(boom.page)
    ids = [attrs["id"] for _, attrs in page.tags if "id" in attrs]
    assert len(ids) == len(set(ids))
    assert {link["href"] for link in page.all("a")} - {f"#{name}" for name in ids} == set()


def test_the_subject_names_the_new_then_the_open_and_the_held_before_others():
    new = [moved_by(surging(asset(f"N{k}/USD"), opened=0), k) for k in range(2)]
    old = [moved_by(surging(asset(f"O{k}/USD")), k) for k in range(3)]
    plain = night(*new, *old, episode_changes=tuple(map(surge_change, new)))
    assert View(plain).subject.endswith(": 2 new surges (N1, N0), 3 surges still open (O2…)")
    mine = holding(plain, main=held(("O0", 9), ("O1", 1), ("N0", 1)))
    assert View(mine).subject.endswith(": 2 new surges (N0, N1), 3 surges still open (O0…)")
    assert [coin.name for coin in View(mine).flagged] == ["O0", "N0", "O1", "N1", "O2"]


def test_the_subject_names_a_held_coin_that_burst_before_those_that_stay_open():
    gone, old = asset("GONE/USD"), [asset(f"O{k}/USD", "alert") for k in range(3)]
    plain = night(gone, *old, episode_changes=(ending(gone),))
    assert "GONE" not in View(plain).subject
    assert "1 bubble alert burst (GONE)" in View(holding(plain, main=held(("GONE", 1)))).subject


def test_a_coin_on_three_exchanges_is_one_item():
    venues = [asset("BTC/USD", "alert", opened=0, source=source) for source in "abc"]
    view = View(night(*venues, episode_changes=tuple(map(opening, venues))))
    assert view.subject.endswith(": 1 new bubble alert (BTC)")
    assert (len(view.stories), view.updates[0].names, view.flagged[0].venues) == (
        1,
        ["BTC"],
        "On a, b and c.",
    )
    assert View(night(*venues, episode_changes=(opening(venues[1]),))).updates[0].names == ["BTC (on b)"]
    assert View(night(asset("ETH/BTC", "alert"))).flagged[0].venues == "On sim:ETH/BTC."


@pytest.mark.parametrize(
    ("item", "why"),
    [
        (asset("X/USD", "untested", "pegged"), "pegged"),
        (asset("X/USD", "untested", "short"), "too little history"),
        (replace(asset("X/USD", "untested"), life="halted"), "halted"),
    ],
)
def test_what_is_expected_gets_one_quiet_line(item, why):
    view = View(night(CALM, item))
    assert (view.subject, view.warning) == ("2021-02-20: no bubble alert among 1 asset", "")
    assert view.expected == f"Not tested, as expected: X/USD ({why})."
    assert "nothing was tested" in View(night(item)).subject


@pytest.mark.parametrize("kind", sorted(set(get_args(get_type_hints(Event)["kind"])) - {"restored"}))
def test_an_event_is_told_once_and_only_a_lost_flag_is_loud(kind):
    loud = kind == "lost"
    item = replace(asset("X/USD", "alert", "stale"), life="listed" if loud else "halted")
    view = View(night(CALM, item, events=(Event(item.asset, DAY, kind),)))
    assert [update.names for update in view.updates] == ([] if loud else [["X/USD"]])
    assert ("Lost sight of X/USD" in view.warning, "untested" in view.subject) == (loud, loud)


def test_the_mail_notes_a_break_on_its_night_alone():
    young = asset("NEW", "untested", "short", break_day=ago(5))
    note = Note(young.asset, ago(5), "break", "the price jumped")
    view = View(night(young, CALM, notes=(note,)))
    assert (view.fresh_notes, "NEW (starting afresh after" in view.expected) == ([], True)
    assert View(night(young, CALM, notes=(note,), since=ago(6))).fresh_notes[0].name == "NEW"


def test_a_restored_alert_is_one_piece_of_news():
    view = View(night(OLD, episode_changes=(opening(OLD),), events=(Event(OLD.asset, DAY, "restored"),)))
    assert [(update.label, update.names) for update in view.updates] == [("Alert open again", ["OLD"])]
    assert view.subject.endswith(": 1 open again (OLD)")
    assert view.table.lines[0].badges == [("alert", "Alert")]


def test_a_first_night_claims_no_comparison():
    first = replace(booming(), first=True, events=(Event(CALM.asset, DAY, "listed"),))
    for text in everywhere(render_night(first, None)):
        assert "There is no earlier report to compare with." in text
        assert not any(words in text.lower() for words in ("changed since", "status since", "now watched"))


def test_the_market_is_told_when_its_alert_ends_and_when_it_has_no_verdict():
    calm = market("clear")
    burst = View(night(CALM, market=replace(calm, episode_changes=(ending(calm.entry),))))
    assert burst.subject.endswith(": market alert burst")
    assert (burst.market.verdict, burst.updates[0].names) == (
        "Its bubble alert burst on 20 Feb 2021.",
        ["the market"],
    )
    few = View(
        night(
            CALM,
            market=MarketNight(
                members=1, index=None, status=Status.UNTESTED, surging_share=None, why="too few coins"
            ),
        )
    ).market
    assert (few.verdict, few.sentence) == ("No verdict.", "Too few coins.")


def test_a_collapsed_rise_is_no_news_and_not_called_current():
    item = asset("X", "watch", peak_close=900.0)
    view = View(night(item, moves=(Move(item.asset, Status.CLEAR, Status.WATCH),)))
    [row] = view.rows
    assert view.updates == []
    assert row.sentence.startswith("The price rose from 22 Dec 2020 to a peak on 17 Feb 2021, and is now 50%")
    assert (row.rising, row.episode.end) == (False, ago(3))


def test_holdings_that_cannot_be_read_are_said_first():
    rendered = render_night(night(CALM, book=Book(problem="holdings.csv: line 3 names no coin.")), None)
    assert rendered.subject.endswith(", holdings not read")
    for text in (*everywhere(rendered), rendered.summary):
        assert 0 < text.lower().rindex("line 3 names no coin") < text.lower().rindex("the market")


def test_an_unwatched_holding_never_reads_as_safe():
    book = View(night(CALM, book=held(("CALM", 1), ("X", None, 150), ("Y", 5)))).book
    assert book.totals == [("No bubble flag on 75% of 600 USD.", "25% has no verdict.")]
    assert book.gaps[0].startswith("Not watched, so its risk is unknown: X, Y.")
    assert book.gaps[1] == "Not counted, for lack of a price: Y."
    assert View(night(CALM, book=held(("Y", 5)))).book.totals == [("None could be valued.", "")]


def test_a_held_coin_that_burst_is_told_once_and_named_among_the_holdings():
    both = {"episode_changes": (ending(CALM), surge_change(CALM, "burst"))}
    view = View(night(CALM, book=held(("CALM", 1)), **both))
    assert view.book.at_stake == "Held, and just burst: CALM."
    assert [story.sentence.partition("that peak. ")[2] for story in view.stories] == ["Its surge burst too."]


def test_a_held_name_stays_text():
    rendered = render_night(night(OLD, book=held(("OLD", 1), ("<img src=x>", None, 5, "<img>"))), None)
    assert Page(rendered.page).all("img") == []
    assert Page(rendered.html).all("img") == []
    assert all("<IMG SRC=X>" in text.upper() for text in everywhere(rendered))


def test_odds_are_rounded_to_what_the_evidence_bears():
    assert [odds(chance) for chance in (0.02, 0.07, 0.23, 0.61, None)] == [
        "<5%",
        "5%",
        "25%",
        "60%",
        "\u2013",
    ]


def test_the_doubling_time_is_that_of_the_rise():
    item = asset("X", "alert")
    closes = item.detail.prices.closes
    # Five doublings in 60 days, nearly all of them at the end, where a fitted root would see a faster pace.
    closes[-61:] = closes[-62] * 2 ** (5 * (np.arange(61) / 60) ** 6)
    told = "From 22 Dec 2020 to its peak, the price doubled every 12 days on average."
    assert doubling(View(night(item)).rows[0]) == told
    closes[-61:] = closes[-62] * np.linspace(1, 1.9, 61)
    assert doubling(View(night(item)).rows[0]) == ""


def test_a_change_in_the_markets_verdict_is_news():
    [update] = View(night(CALM, market=market("watch", before=Status.CLEAR))).updates
    assert update.names == ["was unflagged, now on watch"]
    assert View(night(CALM, market=market("explained", before=Status.CLEAR))).updates == []


@pytest.mark.slow
def test_500_held_surges_keep_the_mail_within_its_limits():
    assets = [surging(asset(f"{'LONG' * 10}{k}/USDT", "explained"), opened=k % 2) for k in range(500)]
    book = held(*((item.coin, 10) for item in assets))
    big = night(*assets, episode_changes=tuple(map(surge_change, assets[::2])), book=book, market=market())
    message = report_message(render_night(big, None), Email(), "a@b")
    assert len(message.get_body("html").as_bytes()) < 80_000
    assert len(message.as_bytes()) < 5_000_000
